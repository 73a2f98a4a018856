//! Elements whose stages are kept, so that they can be read at any time within a step.

use super::stepping::Integrator;
use crate::Model;

impl<M: Model<V, F>, const V: usize, const F: usize> Integrator<M, V, F> {
    /// Sets the elements, each as its column and row, that [`Integrator::show`] can put back in time.
    pub fn watch(&mut self, elements: impl IntoIterator<Item = [usize; 2]>) {
        self.show(None);
        let layout = &self.state.layout;
        let own = elements.into_iter().filter(|[_, row]| layout.order.own_rows.contains(row));
        let batches =
            own.filter_map(|it| Some(layout.batch_and_lane(layout.order.position(it)?).0));
        self.team.watched = std::collections::BTreeSet::from_iter(batches).into_iter().collect();
        self.team.plan(&self.operator, &self.methods);
        self.last_step = None;
    }

    /// Makes the watched elements of the state what they were at a time within the last step, or with
    /// None what they are at its end. The next step starts from those in any case.
    ///
    /// The error is of the order of the method's own. Returns whether the time was within the step.
    pub fn show(&mut self, time: Option<f64>) -> bool {
        let Some((started, method)) = self.last_step else { return false };
        let (layout, method) = (&self.next.layout, &self.methods[method]);
        let spans = || self.team.watched.iter().map(|&batch| layout.span::<V>(batch));
        let Some(time) = time.filter(|time| (started..self.progress.time).contains(time)) else {
            for (span, end) in spans().zip(self.hidden.chunks(layout.span::<V>(0).end)) {
                self.state.numbers[span].copy_from_slice(end);
            }
            self.hidden.clear();
            return false;
        };
        if self.hidden.is_empty() {
            spans().for_each(|span| self.hidden.extend_from_slice(&self.state.numbers[span]));
        }
        let coefficients =
            method.dense_coefficients((time - started) / (self.progress.time - started));
        for (&batch, end) in
            self.team.watched.iter().zip(self.hidden.chunks(layout.span::<V>(0).end))
        {
            let (start, tile) = (self.next.batch(batch), layout.tile_of(batch));
            let earlier =
                (1..method.stages.len()).rev().map(|it| self.team.output(batch, tile, it));
            // Relaxation changes the last output.
            let outputs = Vec::from_iter(earlier.map(|it| it.unwrap_or(start)).chain([end]));
            for (k, shown) in self.state.numbers[layout.span::<V>(batch)].iter_mut().enumerate() {
                let (start, outputs) = (start[k], outputs.iter().map(|output| output[k]));
                let changes =
                    outputs.clone().zip(&coefficients).map(|(it, factor)| factor * (it - start));
                *shown = start + changes.sum::<f64>();
                // At a shock or a shore, the bounds of the stages are the ones that hold.
                if method.is_strong {
                    let least = outputs.clone().fold(start, f64::min);
                    *shown = shown.max(least).min(outputs.fold(start, f64::max));
                }
            }
        }
        true
    }
}
