//! The stages, in order.

use garch_ir::Blueprint;
use proc_macro2::TokenStream;
use quote::quote;
use syn::ItemStruct;
use syn::ext::IdentExt;

use crate::errors::{Checked, Errors};
use crate::syntax::{self, Field, Source};
use crate::{check, emit, kernels, limits};

/// The item unchanged, followed by its model or by errors.
pub fn expand(statements: TokenStream, item: &TokenStream) -> TokenStream {
    let mut errors = Errors::default();
    let source = Source::parse(statements, &mut errors);
    let generated = match syn::parse2::<ItemStruct>(item.clone()) {
        Ok(item) => {
            let fields = syntax::fields(&item, &mut errors);
            match compile(&item, &source, &fields, &mut errors) {
                Ok(blueprint) => emit::model(&item, &source, &fields, &blueprint),
                Err(_) => emit::stub(&item, &source),
            }
        }
        Err(error) => {
            errors.report(error.span(), "`#[garch_model]` goes on a struct whose fields are the parameters");
            TokenStream::new()
        }
    };
    let errors = errors.to_tokens();
    quote!(#item #errors #generated)
}

pub fn compile(item: &ItemStruct, source: &Source, fields: &[Field], errors: &mut Errors) -> Checked<Blueprint> {
    let place = item.ident.span();
    let model = check::check(source, fields, place.into(), errors)?;
    let statements = source.statements.iter().map(ToString::to_string).collect();
    kernels::blueprint(item.ident.unraw().to_string(), statements, model).map_err(|_| {
        let limit = limits::DERIVED;
        errors.report(
            place,
            format!("the derivatives take more than {limit} operations: use fewer parameters, series or lags"),
        )
    })
}
