//! The analysis's answers, in the protocol's JSON.

use serde_json::{Value, json};
use vec3::analysis::{Description, NameKind, Place, Problem, Severity};

use super::document::{Document, Text};
use super::{Refusal, Server, uri};

const ERROR: u8 = 1;
const WARNING: u8 = 2;
const INCREMENTAL: u8 = 2;

/// More would only slow the editor down, and each related place may cost the reading of a file.
const MAX_DIAGNOSTICS: usize = 200;

pub fn capabilities() -> Value {
    json!({
        "capabilities": {
            "textDocumentSync": {"openClose": true, "change": INCREMENTAL, "save": true},
            "hoverProvider": true,
            "definitionProvider": true,
            "completionProvider": {"triggerCharacters": ["."]},
        },
        "serverInfo": {"name": "vec3", "version": env!("CARGO_PKG_VERSION")},
    })
}

/// The diagnostics of a file that could not be checked, which must not look free of errors.
pub fn failed_check(reason: &str) -> Value {
    json!([{"range": Text::new("").range(&(0..0)), "severity": ERROR, "source": "vec3", "message": reason}])
}

fn markdown(text: &str) -> Value {
    json!({"kind": "markdown", "value": text})
}

/// The protocol's `CompletionItemKind`.
fn item_kind(kind: NameKind) -> u8 {
    match kind {
        NameKind::Function => 3,
        NameKind::Field => 5,
        NameKind::Value => 6,
        NameKind::Module => 9,
        NameKind::Keyword => 14,
        NameKind::Constructor => 20,
        NameKind::Type => 22,
        _ => 1,
    }
}

impl Server {
    pub(super) fn diagnostics(&self, document: &Document) -> Result<Value, Refusal> {
        let mut problems = self.analyser.problems(&document.source())?;
        problems.sort_by_key(|problem| problem.severity != Severity::Error);
        let diagnostic = |Problem { severity, range, message, related, .. }: &Problem| {
            let explain = |(place, text): &(Place, String)| {
                Some(json!({"location": self.location(document, place)?, "message": text}))
            };
            json!({
                "range": document.text.range(range),
                "severity": if *severity == Severity::Error { ERROR } else { WARNING },
                "source": "vec3",
                "message": message,
                "relatedInformation": related.iter().filter_map(explain).collect::<Value>(),
            })
        };
        Ok(problems.iter().take(MAX_DIAGNOSTICS).map(diagnostic).collect())
    }

    pub(super) fn hover(&self, document: &Document, offset: usize) -> Result<Value, Refusal> {
        let Some(found) = self.analyser.describe(&document.source(), offset)? else { return Ok(Value::Null) };
        let signature = found.signature.map(|signature| format!("```vec3\n{signature}\n```"));
        let parts: Vec<_> = signature.into_iter().chain(found.documentation).collect();
        if parts.is_empty() {
            return Ok(Value::Null);
        }
        Ok(json!({"contents": markdown(&parts.join("\n\n")), "range": document.text.range(&found.range)}))
    }

    pub(super) fn definition(&self, document: &Document, offset: usize) -> Result<Value, Refusal> {
        let place = self.analyser.describe(&document.source(), offset)?.and_then(|found| found.definition);
        Ok(place.and_then(|place| self.location(document, &place)).into())
    }

    pub(super) fn completion(&self, document: &Document, offset: usize) -> Result<Value, Refusal> {
        let all = self.analyser.completions(&document.source(), offset)?;
        // What follows the cursor stays, since it may be a word of its own that the new one goes before.
        let typed = all.first().map(|first| document.text.range(&(first.range.start..offset)));
        let item = |Description { name, kind, signature, documentation, .. }| {
            let edit = json!({"range": typed, "newText": name});
            let mut item = json!({"label": name, "kind": item_kind(kind), "textEdit": edit});
            if let Some(signature) = signature {
                item["detail"] = signature.into();
            }
            if let Some(text) = documentation {
                item["documentation"] = markdown(&text);
            }
            item
        };
        Ok(all.into_iter().map(item).collect())
    }

    /// An open file keeps the editor's own spelling of its URI.
    fn location(&self, asked: &Document, place: &Place) -> Option<Value> {
        let path = uri::without_detours(&place.path);
        let is_there = |document: &&Document| document.path == place.path || document.path == path;
        Some(match [asked].into_iter().chain(self.documents.values()).find(is_there) {
            Some(open) => json!({"uri": open.uri, "range": open.text.range(&place.range)}),
            None => {
                let text = Text::new(self.analyser.text(&place.path)?);
                json!({"uri": uri::from_path(&path), "range": text.range(&place.range)})
            }
        })
    }
}
