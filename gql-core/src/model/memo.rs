use std::any::Any;
use std::sync::OnceLock;

/// Keeps what add-ons compute from one model: a value of each type, made when it is first needed.
///
/// It is a chain that only grows, so reading it takes no lock.
#[derive(Default)]
pub(crate) struct Memo(OnceLock<(Box<dyn Any + Send + Sync>, Box<Memo>)>);

impl Memo {
    /// `compute` must not use this memo itself, or it would wait for its own result.
    #[inline]
    pub fn get_or_init<T: Any + Send + Sync>(&self, compute: impl Fn() -> T) -> &T {
        let mut link = self;
        loop {
            let (value, next) = link.0.get_or_init(|| (Box::new(compute()), Box::default()));
            match value.downcast_ref() {
                Some(value) => return value,
                None => link = next,
            }
        }
    }
}

/// A model is copied in order to be pruned, so the copy must not keep what was computed from the original.
impl Clone for Memo {
    fn clone(&self) -> Self {
        Self::default()
    }
}

#[cfg(test)]
mod tests {
    use super::Memo;

    #[test]
    fn keeps_the_first_value_of_each_type_and_a_clone_keeps_none() {
        let memo = Memo::default();
        assert_eq!(*memo.get_or_init(|| 1), 1);
        assert_eq!(*memo.get_or_init(|| "a"), "a");
        assert_eq!(*memo.get_or_init(|| 2), 1);
        assert_eq!(*memo.get_or_init(|| "b"), "a");
        assert_eq!(*memo.clone().get_or_init(|| 3), 3);
    }
}
