//! Ways to get quick code from the compiler, where closures would lose their vector instructions.

/// Declares a slice of `$count` copies of a value, on the stack. Filling room for the highest degree
/// would take longer than the work at a low one.
macro_rules! scratch {
    ($name:ident = [$value:expr; $count:expr]) => {
        let (mut small, mut middling, mut large);
        let count = $count;
        let $name: &mut [_] = if count <= 9 {
            small = [$value; 9];
            &mut small[..count]
        } else if count <= 25 {
            middling = [$value; 25];
            &mut middling[..count]
        } else {
            large = [$value; gfq_core::MAX_NODES * gfq_core::MAX_NODES];
            &mut large[..count]
        };
    };
}

/// Evaluates an expression in a function of its own, with a stage and its rates [pinned](gfq_core::Batch::pinned).
macro_rules! pinned {
    ($stage:ident, $rates:ident, $work:expr) => {
        pinned!($stage, $rates, $work, None, gfq_core::MAX_NODES)
    };
    ($stage:ident, $rates:ident, $work:expr, $nodes:expr, $size:expr $(, $room:ident)?) => {
        gfq_core::outlined!($stage.live, {
            $(const $room: usize = $size;)?
            let $stage = &$stage.pinned($nodes);
            let $rates = &mut $rates.pinned($stage.batch.nodes());
            $work
        })
    };
}

/// The same, with unrolled code for Cartesian elements of degree 2 and 3, if the caller's lanes `T` are worth it.
/// A last name becomes a constant, which is at least the number of nodes on a line.
macro_rules! by_degree {
    ($stage:ident, $rates:ident, $work:expr $(, $room:ident)?) => {
        match T::UNROLLS {
            true if $stage.batch.is_cartesian(3) => pinned!($stage, $rates, $work, Some(3), 3 $(, $room)?),
            true if $stage.batch.is_cartesian(4) => pinned!($stage, $rates, $work, Some(4), 4 $(, $room)?),
            _ => pinned!($stage, $rates, $work, None, gfq_core::MAX_NODES $(, $room)?),
        }
    };
}

/// Repeats some code for each axis of a batch, so that the compiler knows which it is.
macro_rules! each_axis {
    ($batch:expr, |$axis:ident| $work:expr) => {
        let $axis = gfq_core::Axis::X;
        $work;
        if $batch.axes().len() > 1 {
            let $axis = gfq_core::Axis::Y;
            $work;
        }
    };
}
