//! Generated code depends on nothing in the user's scope, and disturbs nothing there.

use garch::{Error, GarchModel};

use crate::returns;

/// Asserts that the variance is a + b·y².
fn assert_arch(model: &impl GarchModel, a: f64, b: f64) -> Result<(), Error> {
    let data = returns()?;
    let filtered = model.filter(&data)?;
    let pairs = filtered.variance().iter().zip(data.column(0).unwrap_or_default());
    assert_eq!(pairs.filter(|&(v, y)| (v - (b * y).mul_add(*y, a)).abs() < 1e-12).count(), data.rows() - 1);
    Ok(())
}

mod hostile {
    #![no_implicit_prelude]
    #![allow(dead_code, non_camel_case_types, non_upper_case_globals, unused_macros, clippy::redundant_pub_crate)]

    struct Option;
    struct Vec;
    struct Some;
    struct None;
    struct Model;
    struct usize;
    mod core {}
    mod std {}
    mod garch {}
    const values: () = ();
    const step: () = ();
    macro_rules! vec {
        () => {};
    }

    #[::garch::garch_model {
        /// A comment of any kind.
        var[t] = r + d + data + simd + frame + r#type + sum + start + ω + (values[0] + values[1]) * y[t-1]^2;
    }]
    pub(super) struct Names {
        r: f64,
        d: f64,
        data: f64,
        simd: f64,
        frame: f64,
        r#type: f64,
        sum: f64,
        start: f64,
        ω: f64,
        values: [f64; 2],
    }

    pub(super) const NAMES: Names = Names {
        r: 1.0,
        d: 2.0,
        data: 3.0,
        simd: 4.0,
        frame: 5.0,
        r#type: 6.0,
        sum: 7.0,
        start: 8.0,
        ω: 9.0,
        values: [0.25, 0.5],
    };
}

#[test]
fn any_name_will_do() -> Result<(), Error> {
    assert!(hostile::Names::model().parameter_names().contains(&"type"));
    assert_arch(&hostile::NAMES, 45.0, 0.75)
}

#[test]
fn inside_a_function_with_the_crate_renamed() -> Result<(), Error> {
    use garch as volatility;

    /// Other attributes stay.
    #[volatility::garch_model {
        crate = volatility;
        var[t] = a[0][0] + a[1][0] + (a[0][1] + a[1][1]) * y[t-1]^2;
    }]
    #[derive(Clone, Copy, Debug, PartialEq)]
    struct Local {
        a: [[f64; 2]; 2],
    }

    let model = Local { a: [[1.0, 0.25], [2.0, 0.5]] };
    assert_eq!(model.to_values(), [1.0, 0.25, 2.0, 0.5]);
    assert_eq!(Local::from_values(&model.to_values()), model);
    assert_arch(&model, 3.0, 0.75)
}

#[test]
fn from_a_declarative_macro_with_the_runtime_and_the_macro_alone() -> Result<(), Error> {
    macro_rules! arch {
        ($name:ident, $lags:literal, $weight:expr, $real:ty) => {
            #[garch_macros::garch_model {
                                        crate = garch_runtime;
                                        var[t] = omega + $weight * sum(i in 0..$lags, alpha[i] * y[t-1-i]^2);
                                    }]
            struct $name {
                omega: $real,
                alpha: [f64; $lags],
            }
        };
    }
    arch!(Arch1, 1, 1 + 2, f64);
    assert_arch(&Arch1 { omega: 2.0, alpha: [0.25] }, 2.0, 0.75)
}
