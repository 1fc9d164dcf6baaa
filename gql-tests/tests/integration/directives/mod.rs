//! Directives and guards that run code.

mod checks;
mod clients;
mod declarations;
mod hidden;
mod hooks;
mod partial;
mod routes;

use std::sync::{Arc, Mutex};

use gql_core::{Context, Request};

/// What ran during a request, in order.
#[derive(Clone, Default)]
struct Journal(Arc<Mutex<Vec<String>>>);

impl Journal {
    fn request(&self, query: &str) -> Request {
        Request::new(query).with_data(self.clone())
    }

    fn write(&self, entry: impl Into<String>) {
        self.0.lock().unwrap().push(entry.into());
    }

    fn take(&self) -> String {
        std::mem::take(&mut *self.0.lock().unwrap()).join(" ")
    }
}

fn note(context: &Context<'_>, entry: impl Into<String>) {
    if let Some(journal) = context.data::<Journal>() {
        journal.write(entry);
    }
}
