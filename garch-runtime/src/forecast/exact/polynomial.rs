//! Polynomials in values and shocks that are still to come.

/// A product of more terms than this is left to simulation.
const MAX_TERMS: usize = 20_000;

/// When a value becomes known: twice its step, plus 1 if it needs that step's shock.
pub(super) type Time = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Atom {
    /// The square root of a computed series, so that the series itself has power 2.
    Root(usize),
    /// The sign of an observed series' z, with power 1 or 2.
    Sign(usize),
    /// The absolute value of an observed series' z.
    Size(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Factor {
    pub(super) time: Time,
    pub(super) atom: Atom,
    pub(super) power: i32,
}

/// Sorted factors, and a coefficient.
pub(super) type Term = (Vec<Factor>, f64);

/// An operation gives `None` where its result is no such polynomial.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Polynomial {
    pub(super) constant: f64,
    pub(super) terms: Vec<Term>,
}

fn product(a: &[Factor], b: &[Factor]) -> Vec<Factor> {
    let mut all = [a, b].concat();
    all.sort_unstable();
    let merge = |same: &[Factor]| {
        let Factor { time, atom, .. } = same[0];
        let power = match (atom, same.iter().fold(0, |sum: i32, factor| sum.saturating_add(factor.power))) {
            (Atom::Sign(_), power) if power % 2 == 1 => 1,
            // sign² z·|z| = |z|
            (Atom::Sign(i), _) if all.iter().any(|other| (other.time, other.atom) == (time, Atom::Size(i))) => 0,
            (Atom::Sign(_), _) => 2,
            (_, power) => power,
        };
        (power != 0).then_some(Factor { time, atom, power })
    };
    all.chunk_by(|a, b| (a.time, a.atom) == (b.time, b.atom)).filter_map(merge).collect()
}

impl Polynomial {
    pub(super) fn number(constant: f64) -> Self {
        Self { constant, terms: Vec::new() }
    }

    pub(super) fn term(factors: Vec<Factor>, coefficient: f64) -> Self {
        Self { constant: 0.0, terms: vec![(factors, coefficient)] }.tidy()
    }

    /// A series' value, as an unknown of its own.
    pub(super) fn symbol(series: usize, time: Time) -> Self {
        Self::term(vec![Factor { time, atom: Atom::Root(series), power: 2 }], 1.0)
    }

    /// An observed series' z.
    pub(super) fn shock(series: usize, time: Time) -> Self {
        Self::term([Atom::Sign(series), Atom::Size(series)].map(|atom| Factor { time, atom, power: 1 }).into(), 1.0)
    }

    pub(super) fn as_number(&self) -> Option<f64> {
        self.terms.is_empty().then_some(self.constant)
    }

    /// Merges like terms. Sums leave that for later, so that a long one costs no more than its length.
    pub(super) fn tidy(mut self) -> Self {
        self.terms.sort_by(|a, b| a.0.cmp(&b.0));
        self.terms.dedup_by(|next, kept| {
            kept.0 == next.0 && {
                kept.1 += next.1;
                true
            }
        });
        if self.terms.first().is_some_and(|term| term.0.is_empty()) {
            self.constant += self.terms.remove(0).1;
        }
        self.terms.retain(|term| term.1 != 0.0);
        self
    }

    pub(super) fn plus(mut self, mut other: Self) -> Self {
        self.constant += other.constant;
        self.terms.append(&mut other.terms);
        self
    }

    pub(super) fn scaled(mut self, scale: f64) -> Self {
        if scale == 0.0 {
            return Self::default();
        }
        // An absent constant stays absent even if the scale is not known.
        self.constant = if self.constant == 0.0 { 0.0 } else { self.constant * scale };
        self.terms.iter_mut().for_each(|term| term.1 *= scale);
        self
    }

    pub(super) fn times(self, other: Self) -> Option<Self> {
        let (a, b) = (self.tidy(), other.tidy());
        match (a.as_number(), b.as_number()) {
            (Some(x), _) => Some(b.scaled(x)),
            (_, Some(x)) => Some(a.scaled(x)),
            _ if a.terms.len() * b.terms.len() > MAX_TERMS => None,
            _ => {
                let pairs = a.terms.iter().flat_map(|x| b.terms.iter().map(|y| (product(&x.0, &y.0), x.1 * y.1)));
                let mixed = Self { constant: 0.0, terms: pairs.collect() };
                let random = Self { constant: 0.0, terms: b.terms };
                Some(random.scaled(a.constant).plus(a.scaled(b.constant)).plus(mixed).tidy())
            }
        }
    }

    pub(super) fn power(self, exponent: i32) -> Option<Self> {
        let base = if exponent < 0 { self.reciprocal()? } else { self };
        let mut times = 0..Some(exponent.unsigned_abs()).filter(|&count| count <= 4)?;
        times.try_fold(Self::number(1.0), |result, _| result.times(base.clone()))
    }

    /// Its only term, whose factors all pass a test. A number is a term without factors.
    fn single(self, test: impl Fn(&Factor) -> bool) -> Option<Term> {
        let Self { constant, mut terms } = self.tidy();
        match terms.pop() {
            None => Some((Vec::new(), constant)),
            Some(term) => (constant == 0.0 && terms.is_empty() && term.0.iter().all(test)).then_some(term),
        }
    }

    pub(super) fn reciprocal(self) -> Option<Self> {
        let (mut factors, coefficient) = self.single(|factor| matches!(factor.atom, Atom::Root(_)))?;
        factors.iter_mut().for_each(|factor| factor.power = factor.power.saturating_neg());
        Some(Self::term(factors, coefficient.recip()))
    }

    /// The root of a square is not taken, since it would lose the sign.
    pub(super) fn sqrt(self) -> Option<Self> {
        let plain = |factor: &Factor| matches!((factor.atom, factor.power), (Atom::Root(_), 2 | -2));
        let (mut factors, coefficient) = self.single(plain).filter(|term| term.1 >= 0.0)?;
        factors.iter_mut().for_each(|factor| factor.power /= 2);
        Some(Self::term(factors, coefficient.sqrt()))
    }

    /// Known where the factors are shocks and roots, which are positive.
    pub(super) fn sign(self) -> Option<Self> {
        let signed = |factor: &Factor| !matches!(factor.atom, Atom::Root(_)) || factor.power % 2 != 0;
        let (factors, coefficient) = self.single(signed)?;
        let sign = |&factor: &Factor| match factor.atom {
            Atom::Root(_) => None,
            Atom::Sign(_) => Some(factor),
            Atom::Size(i) => Some(Factor { atom: Atom::Sign(i), power: 2, ..factor }),
        };
        let signs: Vec<Factor> = factors.iter().filter_map(sign).collect();
        Some(Self::term(product(&signs, &[]), garch_ir::Function::Sign.apply(coefficient)))
    }

    /// The function that takes these values where the polynomial is negative, zero and positive.
    pub(super) fn by_sign(self, [negative, zero, positive]: [f64; 3]) -> Option<Self> {
        let sign = self.sign()?;
        let even = sign.clone().power(2)?.scaled((positive + negative) / 2.0 - zero);
        Some(Self::number(zero).plus(even).plus(sign.scaled((positive - negative) / 2.0)).tidy())
    }
}
