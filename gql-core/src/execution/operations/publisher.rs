//! Decides what the client is told, and when.
//!
//! A fragment is announced once its object, and the fragment around it, have been sent. It is sent
//! when all its groups are finished, and fails when any of them does. A stream's items go in order.

use std::collections::VecDeque;
use std::sync::Arc;

use foldhash::HashMap;

use super::json_members::fields;
use super::kept_fields::KeptFields;
use super::payload::{Announced, Payload};
use crate::base::error::PathSegment;
use crate::base::request::IncrementalFormat;
use crate::base::response::Response;
use crate::execution::budget::bytes::{Bytes, response_too_large};
use crate::execution::env::Env;
use crate::execution::postponed::coordinator::Coordinator;
use crate::execution::postponed::gate::{FinishedPart, Kind, Postponed, TaskId, Ticket, WINDOW};
use crate::execution::postponed::part_errors::PartErrors;
use crate::plan::{Outline, Usage};

/// One `@defer` at one object.
type FragmentKey = (usize, Arc<[PathSegment]>);

pub(crate) struct Publisher<'e> {
    env: &'e Env<'e>,
    payload: Payload,
    /// Present if each fragment is sent whole.
    kept: Option<KeptFields>,
    fragments: HashMap<FragmentKey, Fragment>,
    groups: HashMap<TaskId, Group>,
    streams: HashMap<TaskId, Stream>,
    /// What has become due. A queue, because releasing one thing can release many more.
    due: VecDeque<Release>,
    announced: usize,
    /// Announced, and not yet completed.
    open: usize,
}

#[derive(Default)]
struct Fragment {
    label: Option<Arc<str>>,
    announced: Option<Announced>,
    groups: Vec<TaskId>,
    unfinished: usize,
    children: Vec<FragmentKey>,
    /// The objects whose fields are kept for it.
    objects: Vec<Arc<[PathSegment]>>,
    /// The errors of a group that failed before the fragment was announced.
    failure: Option<Arc<PartErrors>>,
    /// It, or a fragment around it, failed. It stays known, so that nothing more is added to it.
    is_abandoned: bool,
}

struct Group {
    ticket: Ticket,
    path: Arc<[PathSegment]>,
    fragments: Vec<FragmentKey>,
    /// Its part, and what sending that will release.
    finished: Option<(FinishedPart, Vec<Release>)>,
}

struct Stream {
    ticket: Ticket,
    announced: Announced,
    next: usize,
}

enum Release {
    Fragment(FragmentKey),
    Stream {
        ticket: Ticket,
        path: Arc<[PathSegment]>,
        label: Option<Arc<str>>,
        next: usize,
    },
}

impl<'e> Publisher<'e> {
    pub fn new(env: &'e Env<'e>, format: IncrementalFormat) -> Self {
        let coordinator = env
            .coordinator
            .as_ref()
            .filter(|it| it.sends_whole_fragments());
        Self {
            env,
            payload: Payload::new(format),
            kept: coordinator.map(|it| KeptFields::new(it.new_share(), it.limit().output)),
            fragments: HashMap::default(),
            groups: HashMap::default(),
            streams: HashMap::default(),
            due: VecDeque::new(),
            announced: 0,
            open: 0,
        }
    }

    /// Takes on the work of the first payload.
    pub fn start(&mut self, postponed: Vec<Postponed>, first: &Response) {
        let (releases, objects) = self.register(postponed);
        if let Some(kept) = self.kept.as_mut().filter(|_| !objects.is_empty())
            && let Some((_, data)) = fields(first.as_bytes()).find(|(key, _)| *key == "data")
        {
            kept.keep(data, 0, 0, &objects);
        }
        self.due.extend(releases);
        self.release_due();
    }

    pub fn has_next(&self) -> bool {
        self.open > 0 || !self.payload.is_empty()
    }

    pub fn announce_in(&mut self, first: &mut Response) {
        self.payload.append_to(first);
    }

    /// The next payload, if there is anything to say.
    pub fn take_payload(&mut self, coordinator: &Coordinator) -> Option<Response> {
        // A task that has run early has its results ready as soon as it is released.
        while let news = coordinator.take_news()
            && !news.is_empty()
        {
            for id in &news {
                let group = self.groups.get(id);
                if let Some(part) = group.and_then(|group| group.ticket.take_results().group) {
                    self.finish_group(*id, part);
                    self.release_due();
                }
            }
            news.into_iter().for_each(|id| self.send_items(id));
            self.release_due();
        }
        if self.payload.is_empty() && self.open > 0 {
            return None;
        }
        self.kept.iter_mut().for_each(KeptFields::renew);
        Some(self.payload.take(self.open > 0))
    }

    /// Notes a part's postponed work. Returns what sending that part will release, and the paths of the
    /// objects in it whose fields must be kept.
    fn register(&mut self, postponed: Vec<Postponed>) -> (Vec<Release>, Vec<Arc<[PathSegment]>>) {
        let (mut releases, mut objects) = (Vec::new(), Vec::new());
        for Postponed {
            ticket, path, kind, ..
        } in postponed
        {
            match kind {
                Kind::Stream { label, next } => releases.push(Release::Stream {
                    ticket,
                    path,
                    label,
                    next,
                }),
                Kind::Outline(outline) => {
                    self.expect(ticket, &path, outline, &mut releases);
                    objects.push(path);
                }
                Kind::Group(usages) => {
                    let mut fragments: Vec<_> = usages
                        .iter()
                        .map(|usage| self.fragment(usage, &path, &mut releases))
                        .collect();
                    fragments.retain(|key| {
                        self.fragments
                            .get_mut(key)
                            .is_some_and(|fragment| fragment.adopt(&ticket))
                    });
                    if !fragments.is_empty() {
                        self.groups.insert(
                            ticket.id(),
                            Group {
                                ticket,
                                path,
                                fragments,
                                finished: None,
                            },
                        );
                    }
                }
            }
        }
        (releases, objects)
    }

    /// Has the object at `path` kept for each fragment that selects from it.
    fn expect(
        &mut self,
        ticket: Ticket,
        path: &Arc<[PathSegment]>,
        outline: Arc<Outline>,
        releases: &mut Vec<Release>,
    ) {
        let mut readers = Vec::new();
        for (usage, _) in &outline.fragments {
            let key = self.fragment(usage, path, releases);
            if let Some(fragment) = self.fragments.get_mut(&key).filter(|it| !it.is_abandoned) {
                fragment.objects.push(path.clone());
                readers.push(key.0);
            }
        }
        if let Some(kept) = self.kept.as_mut().filter(|_| !readers.is_empty()) {
            kept.expect(path.clone(), outline, &readers, ticket);
        }
    }

    /// Finds or makes the fragment of `usage` that lies at or above `path`, and those around it.
    fn fragment(
        &mut self,
        usage: &Arc<Usage>,
        path: &Arc<[PathSegment]>,
        releases: &mut Vec<Release>,
    ) -> FragmentKey {
        let mut fields = path
            .iter()
            .enumerate()
            .filter(|(_, segment)| matches!(segment, PathSegment::Field(_)));
        let key = (
            usage.address(),
            fields
                .nth(usage.depth)
                .map_or_else(|| path.clone(), |(end, _)| path[..end].into()),
        );
        if self.fragments.contains_key(&key) {
            return key;
        }
        let mut fragment = Fragment {
            label: usage.label.clone(),
            ..Fragment::default()
        };
        let parent = usage
            .parent
            .as_ref()
            .map(|parent| self.fragment(parent, &key.1, releases));
        match parent.and_then(|parent| self.fragments.get_mut(&parent)) {
            Some(parent) if parent.is_abandoned => fragment.is_abandoned = true,
            Some(parent) => parent.children.push(key.clone()),
            None => releases.push(Release::Fragment(key.clone())),
        }
        self.fragments.insert(key.clone(), fragment);
        key
    }

    fn release_due(&mut self) {
        while let Some(release) = self.due.pop_front() {
            match release {
                Release::Fragment(key) => self.release_fragment(&key),
                Release::Stream {
                    ticket,
                    path,
                    label,
                    next,
                } => {
                    let announced = self.announce(path, label);
                    ticket.grant(next + WINDOW);
                    self.streams.insert(
                        ticket.id(),
                        Stream {
                            ticket,
                            announced,
                            next,
                        },
                    );
                }
            }
        }
    }

    fn announce(&mut self, path: Arc<[PathSegment]>, label: Option<Arc<str>>) -> Announced {
        let announced = Announced {
            id: self.announced,
            path,
            label,
        };
        self.announced += 1;
        self.open += 1;
        self.payload.announce(&announced);
        announced
    }

    fn release_fragment(&mut self, key: &FragmentKey) {
        let Some(mut fragment) = self.fragments.remove(key) else {
            return;
        };
        fragment.groups.retain(|id| self.groups.contains_key(id));
        // Unless fragments are sent whole, one whose fields have all come with others is never mentioned.
        if !fragment.groups.is_empty() || fragment.failure.is_some() || self.kept.is_some() {
            fragment.announced = Some(self.announce(key.1.clone(), fragment.label.clone()));
        }
        fragment
            .groups
            .iter()
            .for_each(|id| self.groups[id].ticket.grant(1));
        let (failure, is_finished) = (fragment.failure.take(), fragment.unfinished == 0);
        self.fragments.insert(key.clone(), fragment);
        match failure {
            Some(errors) => self.fail_fragment(key, &errors),
            None if is_finished => self.send_fragment(key),
            None => {}
        }
    }

    fn finish_group(&mut self, id: TaskId, mut part: FinishedPart) {
        let Some(mut group) = self.groups.remove(&id) else {
            return;
        };
        let keys = group.fragments.clone();
        if part.data.is_none() {
            let errors = part.errors.into();
            return keys.iter().for_each(|key| self.fail_fragment(key, &errors));
        }
        let (releases, mut objects) = self.register(std::mem::take(&mut part.postponed));
        if let Some(kept) = &mut self.kept {
            objects.push(group.path.clone());
            // From here on, only the kept copy of the data takes memory.
            kept.keep(
                &part.data.take().unwrap_or_default(),
                group.path.len(),
                0,
                &objects,
            );
            if let Some(share) = &mut part.share {
                share.set(Bytes::of_output(part.errors.len()));
            }
        }
        group.finished = Some((part, releases));
        self.groups.insert(id, group);
        for key in &keys {
            let Some(fragment) = self.fragments.get_mut(key) else {
                continue;
            };
            fragment.unfinished -= 1;
            if fragment.unfinished == 0 && fragment.announced.is_some() {
                self.send_fragment(key);
            }
        }
    }

    fn send_fragment(&mut self, key: &FragmentKey) {
        let whole = self.kept.as_mut().map(|kept| kept.assemble(key.0, &key.1));
        let Ok(whole) = whole.transpose() else {
            return self.fail_fragment(key, &Arc::new(self.too_large(&key.1)));
        };
        let mut errors = Vec::new();
        let ids = self
            .fragments
            .get_mut(key)
            .map(|fragment| std::mem::take(&mut fragment.groups));
        for id in ids.unwrap_or_default() {
            let Some(Group {
                path,
                fragments,
                finished: Some((part, releases)),
                ..
            }) = self.groups.remove(&id)
            else {
                continue;
            };
            let announced = fragments
                .iter()
                .filter_map(|key| self.fragments.get(key)?.announced.as_ref());
            if whole.is_some() {
                errors.extend_from_slice(part.errors.send());
            } else if let Some(nearest) = announced.max_by_key(|fragment| fragment.path.len()) {
                self.payload.data(
                    nearest,
                    &path,
                    &part.data.unwrap_or_default(),
                    part.errors.send(),
                );
            }
            self.due.extend(releases);
        }
        let Some(fragment) = self.fragments.remove(key) else {
            return;
        };
        if let Some(announced) = &fragment.announced {
            if let Some(data) = whole {
                self.payload.data(announced, &key.1, &data, &errors);
            }
            self.payload.complete_fragment(announced, &[]);
            self.open -= 1;
        }
        self.release_objects(key, &fragment.objects);
        self.due
            .extend(fragment.children.into_iter().map(Release::Fragment));
    }

    fn too_large(&self, path: &[PathSegment]) -> PartErrors {
        let settings = self.env.settings;
        let (error, mut errors) = (response_too_large(&settings.limits), Vec::new());
        (settings.reporter).report_failure(&mut errors, &error, 1, &|| (Vec::new(), path.to_vec()));
        PartErrors::new(errors, None)
    }

    fn release_objects(&mut self, key: &FragmentKey, objects: &[Arc<[PathSegment]>]) {
        if let Some(kept) = &mut self.kept {
            objects.iter().for_each(|path| kept.release(key.0, path));
        }
    }

    fn fail_fragment(&mut self, key: &FragmentKey, errors: &Arc<PartErrors>) {
        let Some(fragment) = self
            .fragments
            .get_mut(key)
            .filter(|fragment| !fragment.is_abandoned)
        else {
            return;
        };
        let Some(announced) = fragment.announced.take() else {
            fragment.failure.get_or_insert_with(|| errors.clone());
            return;
        };
        self.payload.complete_fragment(&announced, errors.send());
        self.open -= 1;
        let mut doomed = vec![key.clone()];
        while let Some(key) = doomed.pop() {
            let Some(fragment) = self.fragments.get_mut(&key) else {
                continue;
            };
            let fragment = std::mem::replace(
                fragment,
                Fragment {
                    is_abandoned: true,
                    ..Fragment::default()
                },
            );
            doomed.extend(fragment.children);
            self.release_objects(&key, &fragment.objects);
            for id in fragment.groups {
                let Some(group) = self.groups.get_mut(&id) else {
                    continue;
                };
                group.fragments.retain(|other| *other != key);
                if group.fragments.is_empty() {
                    self.groups.remove(&id);
                }
            }
        }
    }

    fn send_items(&mut self, id: TaskId) {
        let Some(stream) = self.streams.get_mut(&id) else {
            return;
        };
        let Some(items) = stream.ticket.take_results().items else {
            return;
        };
        let (path, first) = (stream.announced.path.clone(), stream.next);
        if items.count > 0 {
            self.payload.items(
                &stream.announced,
                stream.next,
                &items.data,
                items.errors.send(),
            );
            stream.next += items.count;
            stream.ticket.grant(stream.next + WINDOW);
        }
        if let Some(errors) = &items.end {
            self.payload
                .complete_stream(&stream.announced, stream.next, errors.send());
            self.open -= 1;
            self.streams.remove(&id);
            self.repeat_failure(errors.send());
        }
        let (releases, objects) = self.register(items.postponed);
        self.due.extend(releases);
        if let Some(kept) = self.kept.as_mut().filter(|_| items.count > 0) {
            kept.keep_items(&path, &items.data);
            kept.keep(&items.data, path.len(), first, &objects);
        }
    }

    /// Sends the errors that ended a stream once more, in an empty fragment at the root. An entry of the stream
    /// itself would have no items, and Apollo Client empties its list for one.
    fn repeat_failure(&mut self, errors: &[u8]) {
        if self.payload.repeats_failures() && !errors.is_empty() {
            let carrier = self.announce(Arc::default(), None);
            self.payload.data(&carrier, &[], b"{}", errors);
            self.payload.complete_fragment(&carrier, &[]);
            self.open -= 1;
        }
    }
}

impl Fragment {
    /// Adds a group, unless nobody will hear of it.
    fn adopt(&mut self, ticket: &Ticket) -> bool {
        if self.is_abandoned {
            return false;
        }
        if self.announced.is_some() {
            ticket.grant(1);
        }
        self.groups.push(ticket.id());
        self.unfinished += 1;
        true
    }
}
