//! All that a seed decides.

use std::fmt;

use fastrand::Rng;
use gql_core::{ErrorMode, IncrementalFormat, OperationKind};

use super::operation::Operation;
use super::places::{Effort, Places};

/// Milliseconds on the paused clock. An instant is counted from the start of the request.
pub(super) type Millis = u64;

/// How long a stalled reader stays away. All the work of a scenario takes far less.
pub(super) const STALL: Millis = 100_000;

/// The schema's limit on the size of a response.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Room {
    Ample,
    /// Every answer fits, but only a few of the large futures do.
    Tight,
    /// Many answers do not fit.
    Small,
    /// Hardly any answer fits.
    Tiny,
}

impl Room {
    pub const ALL: [Self; 4] = [Self::Ample, Self::Tight, Self::Small, Self::Tiny];

    pub fn bytes(self) -> usize {
        match self {
            Self::Ample => 64 << 20,
            Self::Tight => 512 << 10,
            Self::Small => 16 << 10,
            Self::Tiny => 2 << 10,
        }
    }

    pub fn fits_every_answer(self) -> bool {
        matches!(self, Self::Ample | Self::Tight)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Reader {
    /// It calls `execute`. The others call `subscribe`.
    Single,
    Prompt,
    /// It is away this long after each response.
    Slow(Millis),
    /// It is away for [`STALL`] after the response with this index.
    Stalled(usize),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Exit {
    /// It closes the stream, as a transport does whose client has gone.
    Close,
    Drop,
}

/// The work of the request hook.
#[derive(Clone, Copy, Debug)]
pub(super) struct HookEfforts {
    pub before: Effort,
    pub after: Effort,
}

/// All of a scenario but its operation.
#[derive(Debug)]
pub(super) struct Setting {
    pub connections: usize,
    pub room: Room,
    pub timeout: Option<Millis>,
    pub error_mode: ErrorMode,
    pub format: IncrementalFormat,
    pub reader: Reader,
    /// When and how the reader leaves, if the operation has not ended by then.
    pub exit: Option<(Millis, Exit)>,
    pub request_hook: Option<HookEfforts>,
    pub batch: Effort,
    pub bystander_at: Millis,
}

pub(super) struct Scenario {
    pub operation: Operation,
    has_directives: bool,
    pub places: Places,
    pub setting: Setting,
}

impl Scenario {
    pub fn random(seed: u64) -> Self {
        let random = &mut Rng::with_seed(seed);
        let operation = Operation::random(random);
        Self {
            has_directives: random.u8(..3) > 0,
            places: Places::random(&operation.fields, random),
            setting: Setting::random(operation.kind, random),
            operation,
        }
    }

    pub fn without_directives(mut self) -> Self {
        self.has_directives = false;
        self
    }

    pub fn text(&self) -> String {
        self.operation.text(self.has_directives)
    }

    pub fn is(&self, kind: OperationKind) -> bool {
        self.operation.kind == kind
    }

    /// Whether `@defer` and `@stream` take effect.
    pub fn is_incremental(&self) -> bool {
        self.has_directives
            && !self.is(OperationKind::Subscription)
            && self.setting.reader != Reader::Single
            && self.setting.error_mode != ErrorMode::Halt
    }

    pub fn is_postponed(&self, place: usize) -> bool {
        self.is_incremental() && self.places[place].is_postponed
    }

    pub fn is_streamed(&self, place: usize) -> bool {
        self.is_incremental() && self.places[place].is_streamed
    }

    /// The root field that `place` lies in, or in a subscription its event.
    pub fn top(&self, place: usize) -> Option<usize> {
        let skipped = 1 + usize::from(self.is(OperationKind::Subscription));
        let depth = self.places.upwards(place).count() - 1;
        self.places.upwards(place).nth(depth.checked_sub(skipped)?)
    }
}

impl Setting {
    fn random(kind: OperationKind, random: &mut Rng) -> Self {
        let reader = match random.u8(..6) {
            0 if kind != OperationKind::Subscription => Reader::Single,
            0..=2 => Reader::Prompt,
            3 => Reader::Slow(random.u64(1..10)),
            _ => Reader::Stalled(random.usize(..3)),
        };
        let exit = match random.u8(..8) {
            0 => Some(Exit::Drop),
            1 | 2 if reader != Reader::Single => Some(Exit::Close),
            _ => None,
        };
        Self {
            connections: random.usize(1..=3),
            room: *Room::ALL.get(random.usize(..8)).unwrap_or(&Room::Ample),
            timeout: (random.u8(..3) == 0).then(|| 1 + random_instant(random)),
            error_mode: match random.u8(..10) {
                0 => ErrorMode::Null,
                1 => ErrorMode::Halt,
                _ => ErrorMode::Propagate,
            },
            format: match random.u8(..4) {
                0 => IncrementalFormat::Draft2022,
                _ => IncrementalFormat::Draft2026,
            },
            reader,
            exit: exit.map(|exit| (random_instant(random), exit)),
            request_hook: random.bool().then(|| HookEfforts {
                before: Effort::random(random),
                after: Effort::random(random),
            }),
            batch: Effort::random(random),
            bystander_at: random_instant(random),
        }
    }
}

/// Most fall while the operation is at work, and some in the middle of a stall.
fn random_instant(random: &mut Rng) -> Millis {
    match random.u8(..8) {
        0 => STALL / 10,
        1..=3 => random.u64(..50),
        _ => random.u64(..12),
    }
}

impl fmt::Display for Scenario {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}\n  {:?}", self.text(), self.setting)
    }
}
