//! Runs `tests/cases/**/*.cases`, and keeps the full text of the messages of those in `diagnostics/`.

use libtest_mimic::Trial;

use crate::case::Case;
use crate::mode::DEFAULT;
use crate::repository;

const FOLDER: &str = "tests/cases";

pub fn trials() -> Vec<Trial> {
    let mut trials = Vec::new();
    for path in repository::files(FOLDER, "cases") {
        let name = repository::name_under(FOLDER, &path);
        let cases = Case::parse_all(&repository::read(&path));
        assert!(!cases.is_empty(), "{} has no cases", path.display());
        if let Some(topic) = name.strip_prefix("diagnostics/") {
            trials.push(snapshot(topic.to_owned(), cases.clone()));
        }
        trials.extend(cases.into_iter().flat_map(|case| case.trials(&format!("cases/{name}"))));
    }
    trials
}

fn snapshot(topic: String, cases: Vec<Case>) -> Trial {
    Trial::test(format!("snapshot: {topic}"), move || {
        let message = |case: &Case| format!("==== {}\n{}\n", case.name, DEFAULT.execute(case).stderr);
        let messages: String = cases.iter().map(message).collect();
        insta::with_settings!(
            { snapshot_path => "../cases/diagnostics", prepend_module_to_snapshot => false, omit_expression => true },
            { insta::assert_snapshot!(topic, messages) }
        );
        Ok(())
    })
}
