//! The wire formats of incremental delivery.

use std::sync::Arc;

use crate::base::error::{PathSegment, write_path};
use crate::base::request::IncrementalFormat;
use crate::base::response::Response;
use crate::base::value::json;

/// A fragment or a stream, as the client knows it.
#[derive(Clone)]
pub(crate) struct Announced {
    pub id: usize,
    pub path: Arc<[PathSegment]>,
    pub label: Option<Arc<str>>,
}

/// The next payload. In each list, every entry has a comma before it.
pub(crate) struct Payload {
    format: IncrementalFormat,
    has_errors: bool,
    pending: Vec<u8>,
    incremental: Vec<u8>,
    completed: Vec<u8>,
}

impl Payload {
    pub fn new(format: IncrementalFormat) -> Self {
        Self {
            format,
            has_errors: false,
            pending: Vec::new(),
            incremental: Vec::new(),
            completed: Vec::new(),
        }
    }

    fn is_legacy(&self) -> bool {
        self.format == IncrementalFormat::Draft2022
    }

    /// Whether the client may read no `completed`, and so needs a failure's errors in `incremental`.
    pub fn repeats_failures(&self) -> bool {
        self.format == IncrementalFormat::Compatible
    }

    pub fn is_empty(&self) -> bool {
        self.pending.is_empty() && self.incremental.is_empty() && self.completed.is_empty()
    }

    pub fn announce(&mut self, subject: &Announced) {
        if !self.is_legacy() {
            entry(&mut self.pending, &[], |out| {
                write_id(out, subject);
                write_place(out, subject, &subject.path);
            });
        }
    }

    /// Deferred fields of the object at `path`, which lies at or under the fragment's.
    pub fn data(&mut self, fragment: &Announced, path: &[PathSegment], data: &[u8], errors: &[u8]) {
        let format = self.format;
        self.has_errors |= !errors.is_empty();
        entry(&mut self.incremental, errors, |out| {
            write_subject(out, format, fragment, || path.to_vec());
            if let Some(rest @ [_, ..]) = path.get(fragment.path.len()..) {
                json::write_key(out, "subPath");
                write_path(out, rest);
            }
            json::write_key(out, "data");
            out.extend_from_slice(data);
        });
    }

    /// Items from the index `first` on, each after a comma. None at all stands for a failure.
    pub fn items(&mut self, stream: &Announced, first: usize, items: &[u8], errors: &[u8]) {
        let format = self.format;
        self.has_errors |= !errors.is_empty();
        entry(&mut self.incremental, errors, |out| {
            let path = || [&stream.path[..], &[PathSegment::Index(first)]].concat();
            write_subject(out, format, stream, path);
            if items.is_empty() {
                out.extend_from_slice(b",\"items\":null");
            }
            write_list(out, "items", items);
        });
    }

    /// With errors, the fragment failed.
    pub fn complete_fragment(&mut self, fragment: &Announced, errors: &[u8]) {
        self.has_errors |= !errors.is_empty();
        if self.repeats_failures() && !errors.is_empty() {
            self.data(fragment, &fragment.path, b"{}", errors);
        }
        if !self.is_legacy() {
            entry(&mut self.completed, errors, |out| write_id(out, fragment));
        } else if !errors.is_empty() {
            self.data(fragment, &fragment.path, b"null", errors);
        }
    }

    /// With errors, the item at `index` failed and could not be null.
    pub fn complete_stream(&mut self, stream: &Announced, index: usize, errors: &[u8]) {
        self.has_errors |= !errors.is_empty();
        if !self.is_legacy() {
            entry(&mut self.completed, errors, |out| write_id(out, stream));
        } else if !errors.is_empty() {
            self.items(stream, index, &[], errors);
        }
    }

    /// Moves the announcements into the first payload. Any entries wait for the second, because Apollo's
    /// clients drop the data of a payload that has both.
    pub fn append_to(&mut self, response: &mut Response) {
        let entries = std::mem::take(&mut self.incremental);
        response.append(|out| self.drain(out, true));
        self.incremental = entries;
        self.describe(response, true);
    }

    pub fn take(&mut self, has_next: bool) -> Response {
        let mut bytes = vec![b'{'];
        self.drain(&mut bytes, has_next);
        let mut response = Response::of_increment(bytes);
        self.describe(&mut response, has_next);
        response
    }

    fn describe(&self, response: &mut Response, has_next: bool) {
        response.set_has_next(has_next);
        if self.has_errors {
            response.note_other_errors();
        }
    }

    fn drain(&mut self, out: &mut Vec<u8>, has_next: bool) {
        for (key, entries) in [
            ("pending", &mut self.pending),
            ("incremental", &mut self.incremental),
            ("completed", &mut self.completed),
        ] {
            write_list(out, key, &std::mem::take(entries));
        }
        json::write_key(out, "hasNext");
        json::write_bool(out, has_next);
    }
}

fn entry(list: &mut Vec<u8>, errors: &[u8], write: impl FnOnce(&mut Vec<u8>)) {
    list.extend_from_slice(b",{");
    write(list);
    write_list(list, "errors", errors);
    list.push(b'}');
}

/// Leaves the key out if there are no entries.
fn write_list(out: &mut Vec<u8>, key: &str, entries: &[u8]) {
    if !entries.is_empty() {
        json::write_key(out, key);
        json::write_joined(out, |out| out.extend_from_slice(entries));
    }
}

/// Says what an entry of `incremental` belongs to.
fn write_subject(
    out: &mut Vec<u8>,
    format: IncrementalFormat,
    subject: &Announced,
    path: impl FnOnce() -> Vec<PathSegment>,
) {
    if format == IncrementalFormat::Draft2022 {
        return write_place(out, subject, &path());
    }
    write_id(out, subject);
    if format == IncrementalFormat::Compatible {
        json::write_key(out, "path");
        write_path(out, &path());
    }
}

fn write_id(out: &mut Vec<u8>, subject: &Announced) {
    json::write_key(out, "id");
    json::write_str(out, itoa::Buffer::new().format(subject.id));
}

fn write_place(out: &mut Vec<u8>, subject: &Announced, path: &[PathSegment]) {
    json::write_key(out, "path");
    write_path(out, path);
    if let Some(label) = &subject.label {
        json::write_key(out, "label");
        json::write_str(out, label);
    }
}
