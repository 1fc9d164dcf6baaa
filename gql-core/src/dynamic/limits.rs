//! Bounds on run-time definitions, so that no SDL takes much time, memory or stack. The module's docs list them.

pub(super) const SDL_BYTES: usize = 16 * 1024 * 1024;
/// Of lists and objects in a value, with the defaults that it brings in.
pub(super) const NESTING: usize = 64;
pub(super) const NAME_BYTES: usize = 512;
pub(super) const TYPES: usize = 100_000;
/// The fields or values of one type.
pub(super) const MEMBERS: usize = 10_000;
pub(super) const ARGUMENTS: usize = 256;
pub(super) const INTERFACES: usize = 64;
pub(super) const DIRECTIVES: usize = 500;
pub(super) const DIRECTIVES_AT_ONE_PLACE: usize = 256;
/// What all defaults and directives' arguments may come to. A few lines of nested defaults can double it many times.
pub(super) const CONSTANT_BYTES: usize = 64 * 1024 * 1024;
/// Finding a syntax error's line reads the source from its start.
pub(super) const SYNTAX_ERRORS: usize = 50;
