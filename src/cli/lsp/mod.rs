//! `vec3 lsp`: the library's analysis, served by the Language Server Protocol on the standard streams.
//!
//! Messages are answered in order. Files are checked only while none is waiting, so fast typing never
//! builds up a queue of checks.

mod answers;
mod document;
mod transport;
mod uri;

use std::collections::{BTreeMap, VecDeque};
use std::io;
use std::ops::ControlFlow;
use std::panic::{self, AssertUnwindSafe};

use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use serde_json::{Value, json};
use vec3::Error;
use vec3::analysis::Analyser;

use self::document::Document;
use self::transport::Incoming;
use crate::terminal::tell;

/// Why a message cannot be acted on.
struct Refusal(ErrorCode, String);

impl Refusal {
    fn parameters(message: impl Into<String>) -> Refusal {
        Refusal(ErrorCode::InvalidParams, message.into())
    }
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Refusal {
        Refusal(ErrorCode::RequestFailed, error.to_string())
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Phase {
    #[default]
    Starting,
    Serving,
    ShutDown,
}

#[derive(Default)]
struct Server {
    phase: Phase,
    analyser: Analyser,
    /// The open ones, by URI.
    documents: BTreeMap<String, Document>,
    /// The URIs of those whose errors may have changed, most urgent first.
    unchecked: VecDeque<String>,
    outbox: Vec<Message>,
}

/// Gives the exit code, which the protocol makes 0 only after a `shutdown`.
pub fn run() -> Result<u8, Error> {
    let (inbox, mut server) = (transport::listen()?, Server::default());
    loop {
        let incoming = match inbox.try_recv() {
            Ok(incoming) => Some(incoming),
            Err(_) if server.unchecked.is_empty() => Some(inbox.recv().unwrap_or(Incoming::End)),
            Err(_) => None,
        };
        let mut written = Ok(());
        match incoming {
            None => server.check_next(),
            Some(Incoming::End) => break,
            Some(Incoming::Malformed(code, reason)) => written = transport::refuse(code, &reason),
            Some(Incoming::Message(message)) => {
                if server.receive(message).is_break() {
                    break;
                }
            }
        }
        let send = |message: Message| message.write(&mut io::stdout().lock());
        if written.and_then(|()| server.outbox.drain(..).try_for_each(send)).is_err() {
            // The editor has gone.
            break;
        }
    }
    Ok(u8::from(server.phase != Phase::ShutDown))
}

/// A fault of the compiler costs one answer, and not the editor's whole session.
fn guarded<T>(work: impl FnOnce() -> Result<T, Refusal>) -> Result<T, Refusal> {
    panic::catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| {
        Err(Refusal(ErrorCode::InternalError, "the compiler has failed on this text".to_owned()))
    })
}

fn uri_in(parameters: &Value) -> Result<&str, Refusal> {
    parameters["textDocument"]["uri"]
        .as_str()
        .ok_or_else(|| Refusal::parameters("`textDocument.uri` must be a string"))
}

fn not_open(uri: &str) -> Refusal {
    Refusal::parameters(format!("`{uri}` is not open"))
}

impl Server {
    fn receive(&mut self, message: Message) -> ControlFlow<()> {
        match message {
            Message::Request(Request { id, method, params }) => {
                let response = match guarded(|| self.answer(&method, &params)) {
                    Ok(result) => Response::new_ok(id, result),
                    Err(Refusal(code, reason)) => Response::new_err(id, code as i32, reason),
                };
                self.outbox.push(response.into());
            }
            Message::Notification(Notification { method, .. }) if method == "exit" => {
                return ControlFlow::Break(());
            }
            Message::Notification(Notification { method, params }) if self.phase == Phase::Serving => {
                if let Err(Refusal(_, reason)) = self.take_note(&method, &params) {
                    tell(&format!("warning: ignoring `{method}`: {reason}"));
                }
            }
            Message::Notification(_) | Message::Response(_) => {}
        }
        ControlFlow::Continue(())
    }

    fn answer(&mut self, method: &str, parameters: &Value) -> Result<Value, Refusal> {
        let refuse = |code, reason: &str| Err(Refusal(code, reason.to_owned()));
        let answer = match (self.phase, method) {
            (Phase::Starting, "initialize") => {
                self.phase = Phase::Serving;
                return Ok(answers::capabilities());
            }
            (Phase::Starting, _) => {
                return refuse(ErrorCode::ServerNotInitialized, "`initialize` must come first");
            }
            (Phase::ShutDown, _) => {
                return refuse(ErrorCode::InvalidRequest, "the server has been shut down");
            }
            (_, "initialize") => {
                return refuse(ErrorCode::InvalidRequest, "the server is initialised already");
            }
            (_, "shutdown") => {
                self.phase = Phase::ShutDown;
                self.unchecked.clear();
                return Ok(Value::Null);
            }
            (_, "textDocument/hover") => Server::hover,
            (_, "textDocument/completion") => Server::completion,
            (_, "textDocument/definition") => Server::definition,
            _ => return refuse(ErrorCode::MethodNotFound, &format!("there is no method `{method}`")),
        };
        let uri = uri_in(parameters)?;
        let document = self.documents.get(uri).ok_or_else(|| not_open(uri))?;
        answer(self, document, document.text.offset(&parameters["position"])?)
    }

    fn take_note(&mut self, method: &str, parameters: &Value) -> Result<(), Refusal> {
        let item = &parameters["textDocument"];
        let edited = match method {
            "textDocument/didOpen" => {
                let uri = uri_in(parameters)?;
                let text =
                    item["text"].as_str().ok_or_else(|| Refusal::parameters("`text` must be a string"))?;
                self.documents.insert(uri.to_owned(), Document::new(uri, text));
                Some(uri)
            }
            "textDocument/didChange" => {
                let uri = uri_in(parameters)?;
                self.documents
                    .get_mut(uri)
                    .ok_or_else(|| not_open(uri))?
                    .edit(&parameters["contentChanges"])?;
                Some(uri)
            }
            "textDocument/didClose" => {
                let uri = uri_in(parameters)?;
                self.analyser.close(&self.documents.remove(uri).ok_or_else(|| not_open(uri))?.path);
                self.publish(json!({"uri": uri, "diagnostics": []}));
                None
            }
            "textDocument/didSave" | "workspace/didChangeWatchedFiles" => None,
            _ => return Ok(()),
        };
        // Any of the others may import what has changed.
        self.unchecked = self.documents.keys().filter(|&uri| Some(&**uri) != edited).cloned().collect();
        if let Some((uri, document)) = edited.and_then(|uri| Some((uri, self.documents.get_mut(uri)?))) {
            (document.version, document.published) = (item["version"].as_i64(), None);
            self.analyser.open(document.source());
            self.unchecked.push_front(uri.to_owned());
        }
        Ok(())
    }

    fn check_next(&mut self) {
        let Some(uri) = self.unchecked.pop_front() else { return };
        let diagnostics = guarded(|| self.diagnostics(&self.documents[&uri]))
            .unwrap_or_else(|Refusal(_, reason)| answers::failed_check(&reason));
        let document = self.documents.get_mut(&uri).expect("only open documents wait for a check");
        if document.published.as_ref() != Some(&diagnostics) {
            let mut parameters = json!({"uri": uri, "diagnostics": diagnostics});
            if let Some(version) = document.version {
                parameters["version"] = version.into();
            }
            document.published = Some(diagnostics);
            self.publish(parameters);
        }
    }

    fn publish(&mut self, parameters: Value) {
        self.outbox.push(Notification::new("textDocument/publishDiagnostics".to_owned(), parameters).into());
    }
}
