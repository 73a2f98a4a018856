//! Ways to get quick code from the compiler, where closures would lose their vector instructions.

/// Declares a slice of `$count` copies of a value, on the stack. Filling room for the highest degree
/// would take longer than the work at a low one.
macro_rules! scratch {
    ($name:ident = [$value:expr; $count:expr]) => {
        let (mut small, mut middling, mut ample, mut large);
        let $name: &mut [_] = match $count {
            count @ ..=9 => {
                small = [$value; 9];
                &mut small[..count]
            }
            count @ ..=25 => {
                middling = [$value; 25];
                &mut middling[..count]
            }
            count @ ..=49 => {
                ample = [$value; 49];
                &mut ample[..count]
            }
            count => {
                large = [$value; $crate::law::MOST_NODES];
                &mut large[..count]
            }
        };
    };
}

/// Evaluates an expression in a function of its own: see [`gfq_core::Real::outlined`].
macro_rules! outlined {
    ($lanes:expr, $work:expr) => {
        $lanes.outlined(
            #[inline(always)]
            || $work,
        )
    };
}

/// The same, with a stage and its rates [pinned](gfq_core::Stage::pinned). The `degrees` that are listed
/// get unrolled code of their own on plain rectangles, if the caller's lanes `T` are worth it.
macro_rules! pinned {
    ($stage:ident, $rates:ident, degrees [$($degree:literal),*], $work:expr) => {
        $(if T::UNROLLS && $stage.is_plain($degree + 1) {
            pinned!(@Some($degree + 1), $stage, $rates, $work)
        } else)* {
            pinned!(@None, $stage, $rates, $work)
        }
    };
    (@$nodes:expr, $stage:ident, $rates:ident, $work:expr) => {
        outlined!($stage.live, {
            let $stage = &$stage.pinned($nodes);
            let $rates = &mut $rates.pinned($stage.block.weights().len());
            $work
        })
    };
}

/// Repeats some code for each axis of a block, so that the compiler knows which it is.
macro_rules! each_axis {
    ($block:expr, |$axis:ident| $work:expr) => {
        let $axis = gfq_core::Axis::X;
        $work;
        if $block.axes().len() > 1 {
            let $axis = gfq_core::Axis::Y;
            $work;
        }
    };
}
