//! Tarjan's strongly connected components: which `let rec` functions really call each other.

/// The components of the graph, each after those that it reaches.
pub fn components(successors: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let mut search = Search {
        successors,
        visits: vec![Visit::New; successors.len()],
        stack: Vec::new(),
        components: Vec::new(),
    };
    for node in 0..successors.len() {
        search.visit(node);
    }
    search.components
}

#[derive(Clone, Copy)]
enum Visit {
    New,
    OnStack(usize),
    Done,
}

struct Search<'a> {
    successors: &'a [Vec<usize>],
    visits: Vec<Visit>,
    stack: Vec<usize>,
    components: Vec<Vec<usize>>,
}

impl Search<'_> {
    /// Gives the lowest place on the stack that the node reaches.
    fn visit(&mut self, node: usize) -> usize {
        match self.visits[node] {
            Visit::OnStack(place) => return place,
            Visit::Done => return usize::MAX,
            Visit::New => {}
        }
        let place = self.stack.len();
        self.stack.push(node);
        self.visits[node] = Visit::OnStack(place);
        let lowest = self.successors[node].iter().fold(place, |lowest, &next| lowest.min(self.visit(next)));
        if lowest == place {
            let mut component = self.stack.split_off(place);
            component.sort_unstable();
            for &member in &component {
                self.visits[member] = Visit::Done;
            }
            self.components.push(component);
        }
        lowest
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn callees_come_first() {
        let successors = [vec![1], vec![2, 3], vec![1], vec![3], vec![]];
        assert_eq!(super::components(&successors), [vec![3], vec![1, 2], vec![0], vec![4]]);
    }
}
