//! Which schema a request sees. Each audience gets a pruned model of its own, so no stage can leak a hidden part.

use std::sync::Arc;

use quick_cache::sync::Cache;

use crate::base::request::Request;
use crate::model::{Model, Visibility, visibility};

/// Audiences come from the server's own rules, not from clients, so there are few.
const MODELS_KEPT: usize = 64;

pub(super) struct Audiences {
    whole: Arc<Model>,
    predicates: Vec<Visibility>,
    allows_introspection: bool,
    pruned: Cache<Vec<bool>, Arc<Model>>,
}

impl Audiences {
    pub fn new(model: Model, allows_introspection: bool) -> Self {
        let predicates = visibility::predicates(&model);
        Self {
            whole: Arc::new(model),
            predicates,
            allows_introspection,
            pruned: Cache::new(MODELS_KEPT),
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
            let is_allowed = |predicate: Visibility| {
                let mut verdicts = self.predicates.iter().zip(audience);
                verdicts.any(|(known, verdict)| *verdict && std::ptr::fn_addr_eq(*known, predicate))
            };
            let introspection =
                self.allows_introspection && audience.len() == self.predicates.len();
            let model = Arc::new(visibility::restrict(
                &self.whole,
                &is_allowed,
                introspection,
            ));
            self.pruned.insert(audience.to_vec(), model.clone());
            model
        })
    }
}
