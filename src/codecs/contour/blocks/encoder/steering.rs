//! Keeping a pass on the way to its budget, along the record of an earlier one.

/// At one step, bits go with this power of λ.
const LAMBDA_POWER: f32 = -0.22;

/// Where a pass should get to.
#[derive(Clone, Copy)]
pub struct Plan<'a> {
    /// The [record](Steering::finish) of an earlier pass.
    pub record: &'a [f32],
    pub budget: f32,
    /// Bits go with this power of the step.
    pub power: f32,
}

pub struct Steering<'a> {
    /// Without one it only keeps the record.
    plan: Option<Plan<'a>>,
    record: Vec<f32>,
    /// What the bits so far would be without steering, and what they are.
    unsteered: f32,
    spent: f32,

    /// By what factor the step now cuts the bits, and the step and λ together.
    cuts: (f32, f32),
}

impl<'a> Steering<'a> {
    pub fn new(plan: Option<Plan<'a>>) -> Self {
        Self { plan, record: Vec::new(), unsteered: 0.0, spent: 0.0, cuts: (1.0, 1.0) }
    }

    /// By what factor the bits from here on must be cut, when a share is `done` and so many are `spent`.
    fn pressure(&mut self, done: f32, spent: f32) -> f32 {
        self.unsteered += (spent - std::mem::replace(&mut self.spent, spent)) * self.cuts.1;
        let Some(Plan { record, budget, .. }) = self.plan else { return 1.0 };
        let last = record.len() - 1;
        let (planned, all) = (record[((done * last as f32 + 0.5) as usize).min(last)], record[last]);
        // Until much is seen, the step is taken to be right.
        let ratio = (self.unsteered + 0.3 * budget) / (planned + 0.3 * all);
        // The last few bits are not worth a large error.
        let slack = 0.02 * budget;
        (ratio * (all - planned) + slack) / (budget - spent + slack).max(1.0)
    }

    /// What the step of the next picture is multiplied by.
    pub fn step_factor(&mut self, done: f32, spent: f32) -> f32 {
        self.cuts.0 = self.pressure(done, spent).clamp(0.6, 2.0);

        self.plan.map_or(1.0, |plan| libm::powf(self.cuts.0, -1.0 / plan.power))
    }

    /// What the λ of the next root is multiplied by.
    pub fn lambda_factor(&mut self, done: f32, spent: f32) -> f32 {
        let cut = (self.pressure(done, spent) / self.cuts.0).clamp(0.85, 1.35);
        self.cuts.1 = self.cuts.0 * cut;
        self.record.push(self.unsteered);
        libm::powf(cut, -1.0 / LAMBDA_POWER)
    }

    /// The bits that the pass would have taken without steering: before each root, and last in all.
    pub fn finish(mut self, spent: f32) -> Vec<f32> {
        self.lambda_factor(1.0, spent);
        self.record
    }
}
