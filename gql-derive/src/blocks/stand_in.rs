//! `#[stand_in]`

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::{ImplItem, ItemImpl};

use super::block_options;
use crate::syntax::{Errors, Instance, Place, scoped};

const BLOCK: Place = Place {
    name: "a stand-in",
    options: "crate",
};

pub fn expand(arguments: TokenStream, block: &mut ItemImpl, errors: &Errors) -> TokenStream {
    let options = block_options(arguments, &mut block.attrs, &BLOCK, errors);
    // The trait is told by its method, because it can be imported under any name.
    let defines = |method: &str| {
        let is_it = |item: &ImplItem| matches!(item, ImplItem::Fn(it) if it.sig.ident == method);
        block.trait_.is_some() && block.items.iter().any(is_it)
    };
    let (name, items) = if defines("as_output") {
        (quote!(Output), by_reference())
    } else if defines("to_output") {
        (quote!(Output), by_conversion())
    } else if defines("from_input") {
        (quote!(Input), input())
    } else {
        errors.at(
            &block.self_ty,
            "`#[stand_in]` goes on an impl of `AsOutput`, `ToOutput` or `FromInput`, with its methods written out",
        );
        return TokenStream::new();
    };
    let self_ty = block.self_ty.to_token_stream();
    let instance = Instance::new(block.generics.clone(), self_ty, String::new());
    scoped(&options, instance.implement(name, items))
}

fn by_reference() -> TokenStream {
    let target = quote!(<<Self as __gql::AsOutput>::Target as __gql::Output>);
    quote! {
        const OUTPUT_TYPE: __gql::TypeUse = #target::OUTPUT_TYPE;

        fn view(&self) -> __gql::View<'_> {
            #target::view(__gql::AsOutput::as_output(self))
        }
    }
}

fn by_conversion() -> TokenStream {
    let target = quote!(<<Self as __gql::ToOutput>::Target as __gql::Output>);
    quote! {
        const OUTPUT_TYPE: __gql::TypeUse = #target::OUTPUT_TYPE;

        fn view(&self) -> __gql::View<'_> {
            __gql::View::Converted(self)
        }

        fn into_resolved<'__a>(self) -> __gql::Resolved<'__a> where Self: '__a {
            __gql::convert_output(&self)
        }

        fn converted_value<'__a>(__this: &Self) -> __gql::Option<__gql::Resolved<'__a>> where Self: '__a {
            __gql::Some(__gql::convert_output(__this))
        }
    }
}

fn input() -> TokenStream {
    let source = quote!(<<Self as __gql::FromInput>::Source as __gql::Input>);
    let read = quote!(__gql::Result<Self, __gql::InputError>);
    quote! {
        const INPUT_TYPE: __gql::TypeUse = #source::INPUT_TYPE;

        fn from_value(__value: &__gql::Value, __data: &__gql::RequestData) -> #read {
            __gql::convert_input(__gql::Some(__value), __data)
        }

        fn from_given(__value: __gql::Option<&__gql::Value>, __data: &__gql::RequestData) -> #read {
            __gql::convert_input(__value, __data)
        }

        fn absent() -> __gql::Option<Self> {
            <Self as __gql::FromInput>::from_input(#source::absent()?).ok()
        }

        fn to_value(&self) -> __gql::Option<__gql::Value> {
            #source::to_value(&__gql::FromInput::to_input(self))
        }
    }
}
