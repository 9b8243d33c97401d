//! Compile errors as the user sees them. They sit in this package because `trybuild` builds all of a package's
//! dependencies afresh. `TRYBUILD=overwrite` renews the expected output.

#[test]
fn errors_point_at_the_users_tokens() {
    trybuild::TestCases::new().compile_fail("tests/ui/*.rs");
}
