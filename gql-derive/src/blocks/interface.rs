//! `#[interface]`

use std::hash::{DefaultHasher, Hash, Hasher};

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

use syn::{ItemTrait, TraitItem, parse_quote};

use super::method::{Method, Methods, Role};
use super::{block_options, conditional};
use crate::syntax::{Errors, Instance, Options, Place, Side, scoped};

const TRAIT: Place = Place {
    name: "an interface",
    options: "implements name description rename_all directive guard visible cache crate",
};

pub fn expand(arguments: TokenStream, item: &mut ItemTrait, errors: &Errors) -> TokenStream {
    let options = block_options(arguments, &mut item.attrs, &TRAIT, errors);
    conditional::split_methods(&mut item.items);
    let mut list = Vec::new();
    for member in &mut item.items {
        if let TraitItem::Fn(function) = member {
            let method = Method::parse(&mut function.attrs, &mut function.sig, &options, errors);
            list.extend(method.filter(|method| method.require_receiver(errors)));
        }
    }
    if !item.generics.params.is_empty() {
        errors.at(&item.generics, "an interface's trait cannot be generic; remove the parameters, or use an enum with `#[derive(Interface)]`");
        return TokenStream::new();
    }
    let (id, krate, ident) = (id(item), options.crate_path(), item.ident.clone());
    item.colon_token.get_or_insert_default();
    item.supertraits
        .push(parse_quote!(#krate::__private::Implements<#id>));

    let instance = |markers| {
        let self_ty = quote!(dyn #ident #markers + '__o);
        Instance::of_block(parse_quote!(<'__o>), self_ty, &options, &ident)
    };
    let methods = Methods {
        list,
        role: Role::Resolver,
        owner: quote!(<Self as #ident>),
    };
    let mut items = trait_interface(&instance(quote!()), id, &options, &methods);
    for markers in [
        quote!(),
        quote!(+ __gql::Send),
        quote!(+ __gql::Send + __gql::Sync),
    ] {
        items.extend(instance(markers).implement(
            quote!(Output),
            quote! {
                const OUTPUT_TYPE: __gql::TypeUse = __gql::TypeUse::named(<dyn #ident as __gql::TraitInterface>::meta);

                fn view(&self) -> __gql::View<'_> {
                    __gql::View::Object(<Self as __gql::Implements<#id>>::__gql_object(self))
                }
            },
        ));
    }
    scoped(&options, items)
}

fn trait_interface(
    instance: &Instance,
    id: u64,
    options: &Options,
    methods: &Methods,
) -> TokenStream {
    let fields = methods.meta();
    let implements = options
        .implements
        .iter()
        .map(|ty| Side::Output.type_use(ty));
    let body = quote!(Interface(__gql::InterfaceMeta { fields: &[], variants: &[], methods: #fields, implements: &[#(#implements),*] }));
    let (meta, dispatch) = (
        instance.meta(options.annotations(), body),
        methods.dispatch(quote!(resolve)),
    );
    let mut items = instance.identity();
    items.extend(instance.implement(
        quote!(TraitInterface),
        quote!(const ID: ::core::primitive::u64 = #id; #meta #dispatch),
    ));
    items
}

/// Differs between the traits that one object can implement.
fn id(item: &ItemTrait) -> u64 {
    let mut hasher = DefaultHasher::new();
    item.to_token_stream().to_string().hash(&mut hasher);
    hasher.finish()
}
