//! Which schema a request sees. Each audience gets a pruned model of its own, so no stage sends it a hidden part.

use std::sync::{Arc, Mutex, Weak};

use foldhash::HashMap;
use quick_cache::sync::Cache;

use crate::base::request::Request;
use crate::base::sync::lock;
use crate::model::{Model, Visibility, visibility};

/// Audiences come from the server's own rules, not from clients, so there are few.
const MODELS_KEPT: usize = 64;

pub(super) struct Audiences {
    whole: Arc<Model>,
    predicates: Vec<Visibility>,
    allows_introspection: bool,
    pruned: Cache<Vec<bool>, Arc<Model>>,
    /// A cached plan keeps its model alive after `pruned` has let it go. Later plans must share that copy.
    alive: Mutex<HashMap<Vec<bool>, Weak<Model>>>,
}

impl Audiences {
    pub fn new(model: Model, allows_introspection: bool) -> Self {
        let predicates = visibility::predicates(&model);
        Self {
            whole: Arc::new(model),
            predicates,
            allows_introspection,
            pruned: Cache::new(MODELS_KEPT),
            alive: Mutex::default(),
        }
    }

    pub fn whole(&self) -> &Model {
        &self.whole
    }

    /// What each predicate says, and whether the request turns introspection off. Empty in the common case.
    #[inline]
    pub fn of(&self, request: &Request) -> Vec<bool> {
        if self.predicates.is_empty() && !request.hides_introspection {
            return Vec::new();
        }
        self.judge(request)
    }

    fn judge(&self, request: &Request) -> Vec<bool> {
        // What these rules mean for caching is settled with the schema, field by field.
        let data = request.data().unwatched();
        let verdicts = self.predicates.iter().map(|is_visible| is_visible(&data));
        verdicts
            .chain(request.hides_introspection.then_some(false))
            .collect()
    }

    pub fn model(&self, audience: &[bool]) -> Arc<Model> {
        if self.allows_introspection && !audience.contains(&false) {
            return self.whole.clone();
        }
        self.pruned.get(audience).unwrap_or_else(|| {
            let alive = lock(&self.alive).get(audience).and_then(Weak::upgrade);
            let model = alive.unwrap_or_else(|| self.prune(audience));
            self.pruned.insert(audience.to_vec(), model.clone());
            model
        })
    }

    fn prune(&self, audience: &[bool]) -> Arc<Model> {
        let is_allowed = |predicate: Visibility| {
            let mut verdicts = self.predicates.iter().zip(audience);
            verdicts.any(|(known, verdict)| *verdict && std::ptr::fn_addr_eq(*known, predicate))
        };
        let introspection = self.allows_introspection && audience.len() == self.predicates.len();
        let model = Arc::new(Model {
            whole: Some(self.whole.clone()),
            ..visibility::restrict(&self.whole, &is_allowed, introspection)
        });
        let mut alive = lock(&self.alive);
        alive.retain(|_, model| model.strong_count() > 0);
        alive.insert(audience.to_vec(), Arc::downgrade(&model));
        model
    }
}
