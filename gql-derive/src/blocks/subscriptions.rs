//! `#[subscriptions]`

use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote};

use syn::{Ident, ItemImpl, Type};

use super::method::{Methods, Role};
use super::{block_options, impl_methods};
use crate::syntax::{Errors, Instance, Place, scoped, types};

const BLOCK: Place = Place {
    name: "a subscriptions block",
    options: "name description rename_all directive guard visible crate",
};

pub fn expand(arguments: TokenStream, block: &mut ItemImpl, errors: &Errors) -> TokenStream {
    let options = block_options(arguments, &mut block.attrs, &BLOCK, errors);
    let methods = Methods {
        list: impl_methods(block, &options, errors),
        role: Role::Subscription,
        owner: quote!(Self),
    };
    for method in &methods.list {
        method.forbid_batch(errors);
    }
    let instance = Instance::of_block(
        block.generics.clone(),
        block.self_ty.to_token_stream(),
        &options,
        &type_name(&block.self_ty),
    );

    let fields = methods.meta();
    let body = quote! {
        Object(__gql::ObjectMeta {
            fields: &[],
            block: __gql::Some(&__gql::Block { annotations: &[], methods: #fields }),
            named_blocks: &[],
            implements: &[],
            is_input: false,
        })
    };
    let (meta, dispatch) = (
        instance.meta(options.annotations(), body),
        methods.dispatch(quote!(subscribe)),
    );
    let mut items = instance.identity();
    items.extend(instance.implement(quote!(SubscriptionType), quote!(#meta #dispatch)));
    scoped(&options, items)
}

fn type_name(ty: &Type) -> Ident {
    match types::ungrouped(ty) {
        Type::Path(path) if let Some(last) = path.path.segments.last() => last.ident.clone(),
        _ => format_ident!("Subscription"),
    }
}
