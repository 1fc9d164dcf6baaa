//! A type as a field or an argument uses it: a named type inside lists and `!`s.

/// An index into the model's types.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TypeId(pub(crate) u32);

/// Each mask has a bit for each level, with the outermost level in bit 0.
#[derive(Clone, Copy, Debug)]
pub struct TypeRef {
    pub(crate) named: TypeId,
    /// The number of lists around the named type.
    pub(crate) depth: u8,
    nullable: u32,
    /// The nullable levels that are null only on error.
    error_only: u32,
    /// Whether the outermost level is a `Result`.
    fallible: bool,
}

impl TypeRef {
    /// The masks have room for this many lists.
    pub(crate) const MAX_DEPTH: u8 = 31;

    /// `T!`
    pub fn named(id: TypeId) -> Self {
        Self {
            named: id,
            depth: 0,
            nullable: 0,
            error_only: 0,
            fallible: false,
        }
    }

    /// A type as a document writes it. `non_null` has the named type first, and then each list around it.
    /// `None` if it has too many lists.
    pub(crate) fn wrapped(id: TypeId, non_null: &[bool]) -> Option<Self> {
        let level = |ty: Self, (level, non_null): (usize, &bool)| {
            let ty = if level > 0 { ty.list() } else { ty };
            if *non_null { ty } else { ty.nullable() }
        };
        (non_null.len() <= usize::from(Self::MAX_DEPTH) + 1)
            .then(|| non_null.iter().enumerate().fold(Self::named(id), level))
    }

    /// Drops the outermost `!`.
    pub fn nullable(self) -> Self {
        Self {
            nullable: self.nullable | 1,
            ..self
        }
    }

    /// Adds the outermost `!`.
    pub(crate) fn non_null(self) -> Self {
        Self {
            nullable: self.nullable & !1,
            error_only: self.error_only & !1,
            ..self
        }
    }

    /// Records a `Result`, which changes nothing until it is put in a list.
    pub fn fallible(self) -> Self {
        Self {
            fallible: true,
            ..self
        }
    }

    /// `[T]!`. An item that can fail becomes nullable, so that the other items survive it.
    pub fn list(self) -> Self {
        let error_only = u32::from(self.fallible && !self.is_nullable());
        Self {
            named: self.named,
            depth: self.depth.saturating_add(1),
            nullable: (self.nullable | error_only) << 1,
            error_only: (self.error_only | error_only) << 1,
            fallible: false,
        }
    }

    /// Takes back the nullability that [`Self::list`] gave to items that can fail.
    pub fn with_non_null_items(self) -> Self {
        Self {
            nullable: self.nullable & !self.error_only,
            error_only: 0,
            ..self
        }
    }

    /// Allows a null wherever `other`, which has as many lists, does.
    pub(crate) fn widened_by(self, other: Self) -> Self {
        let always = (self.nullable & !self.error_only) | (other.nullable & !other.error_only);
        let nullable = self.nullable | other.nullable;
        Self {
            nullable,
            error_only: nullable & !always,
            ..self
        }
    }

    /// The type of the items, if this is a list.
    pub(crate) fn item(self) -> Option<Self> {
        Some(Self {
            named: self.named,
            depth: self.depth.checked_sub(1)?,
            nullable: self.nullable >> 1,
            error_only: self.error_only >> 1,
            fallible: false,
        })
    }

    /// As GraphQL writes it, with `name` for the named type.
    pub(crate) fn notation(self, name: &str) -> String {
        let bang = if self.is_nullable() { "" } else { "!" };
        match self.item() {
            Some(item) => format!("[{}]{bang}", item.notation(name)),
            None => format!("{name}{bang}"),
        }
    }

    pub(crate) fn is_list(self) -> bool {
        self.depth > 0
    }

    pub(crate) fn is_fallible(self) -> bool {
        self.fallible
    }

    pub(crate) fn is_nullable(self) -> bool {
        self.is_nullable_at(0)
    }

    /// `level` counts the lists entered.
    #[inline]
    pub(crate) fn is_nullable_at(self, level: u8) -> bool {
        self.nullable >> level & 1 == 1
    }

    pub(crate) fn is_null_only_on_error_at(self, level: u8) -> bool {
        self.error_only >> level & 1 == 1
    }

    /// Whether both have the same lists and `!`s.
    pub(crate) fn has_shape_of(self, other: Self) -> bool {
        (self.depth, self.nullable) == (other.depth, other.nullable)
    }

    /// Whether both have the same lists, and this one has every `!` of `other`.
    pub(crate) fn fits_shape_of(self, other: Self) -> bool {
        self.depth == other.depth && self.nullable & !other.nullable == 0
    }
}

/// Equal as GraphQL types.
impl PartialEq for TypeRef {
    fn eq(&self, other: &Self) -> bool {
        self.named == other.named && self.has_shape_of(*other)
    }
}

impl Eq for TypeRef {}

impl std::hash::Hash for TypeRef {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        (self.named, self.depth, self.nullable).hash(state);
    }
}
