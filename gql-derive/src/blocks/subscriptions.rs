//! `#[subscriptions]`

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::ext::IdentExt;
use syn::{ItemImpl, LitStr, Type};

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
    let name = options
        .name
        .as_ref()
        .map_or_else(|| type_name(&block.self_ty), LitStr::value);
    let instance = Instance::new(
        block.generics.clone(),
        block.self_ty.to_token_stream(),
        name,
    );

    let fields = methods.meta();
    let body = quote! {
        Object(__gql::ObjectMeta {
            fields: &[],
            block: __gql::Some(&__gql::Block { annotations: &[], methods: #fields }),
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

fn type_name(ty: &Type) -> String {
    match types::ungrouped(ty) {
        Type::Path(path) if let Some(last) = path.path.segments.last() => {
            last.ident.unraw().to_string()
        }
        _ => "Subscription".into(),
    }
}
