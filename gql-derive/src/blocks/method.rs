//! A method that is a field: its metadata, and the code that calls it.

use proc_macro2::{Literal, Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{
    Attribute, FnArg, GenericParam, Ident, LitStr, Pat, PatType, ReceiverKind, ReturnType,
    Signature, Type,
};

use super::batch::Batch;
use super::{conditions, take_options};
use crate::syntax::names::Case;
use crate::syntax::{Errors, Options, Place, types};

const METHOD: Place = Place {
    name: "a resolver",
    options: "name description deprecated skip rename_all directive guard visible cost cache non_null_items union batch node",
};
const PARAMETER: Place = Place {
    name: "an argument",
    options: "name description deprecated default directive state",
};

/// Beyond this, a match is split, so that neither compile time nor a stack frame grows faster than the type.
const ARMS_PER_FUNCTION: usize = 32;

/// What the methods of a block return.
#[derive(Clone, Copy)]
pub enum Role {
    Resolver,
    Subscription,
}

pub struct Method {
    ident: Ident,
    name: String,
    other_name: Option<String>,
    conditions: TokenStream,
    options: Options,
    has_receiver: bool,
    is_async: bool,
    never_awaits: bool,
    parameters: Vec<Parameter>,
    returns: Type,
    pub batch: Option<Batch>,
}

struct Parameter {
    name: String,
    other_name: Option<String>,
    conditions: TokenStream,
    options: Options,
    ty: Type,
}

impl Method {
    /// Takes the macro's attributes off the method. `None` if it is skipped or cannot be a field.
    pub fn parse(
        attributes: &mut Vec<Attribute>,
        signature: &mut Signature,
        block: &Options,
        errors: &Errors,
    ) -> Option<Self> {
        errors.under(&conditions(attributes), |errors| {
            Self::read(attributes, signature, block, errors)
        })
    }

    fn read(
        attributes: &mut Vec<Attribute>,
        signature: &mut Signature,
        block: &Options,
        errors: &Errors,
    ) -> Option<Self> {
        let options = take_options(attributes, &METHOD, errors);
        options.forbid_beside("skip", METHOD.options, errors);
        options.forbid_beside("node", "batch union", errors);
        let case = block.rename_all.unwrap_or(Case::Camel);
        let mut parameters = Vec::new();
        for input in &mut signature.inputs {
            if let FnArg::Typed(typed) = input {
                parameters.push(Parameter::parse(
                    typed,
                    &signature.generics,
                    options.rename_all.unwrap_or(case),
                    errors,
                ));
            }
        }
        if options.has("skip") {
            return None;
        }
        let returns = check_signature(signature)
            .and_then(|()| return_type(signature))
            .map_err(|error| errors.push(error))
            .ok()?;
        let batch = Batch::parse(&options, signature)
            .map_err(|error| errors.push(error))
            .ok()?;
        if batch.is_some() {
            // The keys are no argument.
            parameters.remove(0);
        }
        // The call of a union's resolver gives a future of gql's, as a plain method can.
        let gives_future = options.has("union") && batch.is_none();
        Some(Self {
            batch,
            name: options.name_for(&signature.ident, case),
            other_name: options.other_name_for(&signature.ident, case),
            ident: signature.ident.clone(),
            conditions: conditions(attributes),
            has_receiver: signature.receiver().is_some(),
            is_async: signature.asyncness.is_some() && !gives_future,
            never_awaits: false,
            options,
            parameters,
            returns,
        })
    }

    /// Says whether it had to.
    pub fn forbid_batch(&self, errors: &Errors) -> bool {
        let key = self.options.key("batch").or(self.options.key("node"));
        let message = "only a method of a `#[resolvers]` block can be a batch resolver; remove";
        key.inspect(|key| errors.at(key, format!("{message} `{key}`")))
            .is_some()
    }

    /// A trait's method is never said to, since an implementation can replace its body.
    pub fn never_awaiting(self, never_awaits: bool) -> Self {
        Self {
            never_awaits,
            ..self
        }
    }

    pub fn require_receiver(&self, errors: &Errors) -> bool {
        if !self.forbid_batch(errors) && !self.has_receiver {
            errors.at(
                &self.ident,
                "an interface's field takes `&self`; add it, or add `#[gql(skip)]`",
            );
        }
        self.has_receiver
    }

    fn meta(&self, index: &Literal, role: Role, owner: &TokenStream) -> TokenStream {
        let Self {
            name, conditions, ..
        } = self;
        let returns = self.returns(role, owner);
        let annotations = self.options.annotations().or_named(&self.other_name);
        let parameters = self.parameters.iter().map(Parameter::meta);
        let implied =
            (self.batch.as_ref()).map(|batch| batch.implied_parameters(&self.batch_result()));
        quote! {
            #conditions
            __gql::Method { index: #index, name: #name, returns: #returns, parameters: &[#implied #(#parameters),*], annotations: #annotations }
        }
    }

    fn returns(&self, role: Role, owner: &TokenStream) -> TokenStream {
        if let Some(batch) = &self.batch {
            let output = batch.output(&self.batch_result());
            return quote!(#output::RETURNS);
        }
        let later = self.is_async.then(|| quote!(.later()));
        let returned = self.returned(role);
        if !self.has_unnamed_result() {
            return quote!(#returned::RETURNS #later);
        }
        // The type has no name, so a closure that is never called stands for it.
        let call = self.call(owner, quote!(__gql::never::<&Self>()), |_| {
            quote!(__gql::never())
        });
        let probe = if self.is_async {
            quote!(output_of)
        } else {
            quote!(type_of)
        };
        let probe = respan(quote!(__gql::#probe), self.returns.span());
        let argument = quote_spanned!(self.returns.span()=> #probe(|| #call));
        quote!(__gql::returns(#argument, #returned::TYPED) #later)
    }

    /// What a batch resolver's call gives. Unlike other results, it always has a name.
    fn batch_result(&self) -> TokenStream {
        let ty = &self.returns;
        match self.options.has("union") {
            true => quote_spanned!(ty.span()=> <#ty as __gql::IntoUnion<_>>::Union),
            false => quote!(#ty),
        }
    }

    fn has_unnamed_result(&self) -> bool {
        types::has_impl_trait(&self.returns) || self.options.has("union")
    }

    /// The return type, as the trait that erases it.
    fn returned(&self, role: Role) -> TokenStream {
        let ty = &self.returns;
        let ty = if self.has_unnamed_result() {
            quote_spanned!(ty.span()=> _)
        } else {
            quote!(#ty)
        };
        match role {
            Role::Resolver => quote!(<#ty as __gql::Returned<_>>),
            Role::Subscription => quote!(<#ty as __gql::Events<_>>),
        }
    }

    fn call(
        &self,
        owner: &TokenStream,
        receiver: TokenStream,
        argument: fn(usize) -> TokenStream,
    ) -> TokenStream {
        let receiver = (self.has_receiver || self.batch.is_some()).then(|| quote!(#receiver,));
        let arguments =
            self.parameters
                .iter()
                .enumerate()
                .map(|(index, Parameter { conditions, .. })| {
                    let argument = argument(index);
                    quote!(#conditions #argument)
                });
        let ident = &self.ident;
        let call = quote!(#owner::#ident(#receiver #(#arguments),*));
        if !self.options.has("union") {
            return call;
        }
        let call = respan(call, self.returns.span());
        respan(quote!(__gql::into_union(#call)), self.returns.span())
    }

    fn arm(&self, index: &Literal, role: Role, owner: &TokenStream) -> TokenStream {
        let rejected = match self.batch {
            Some(_) => quote!(__gql::batch_rejected(__call)),
            None => quote!(__call.rejected()),
        };
        let takes = self
            .parameters
            .iter()
            .enumerate()
            .map(|(index, parameter)| {
                let (binding, conditions, source) =
                    (binding(index), &parameter.conditions, parameter.source());
                quote! {
                    #conditions
                    let __gql::Some(#binding) = #source::take(__call) else { return #rejected };
                }
            });
        let conditions = &self.conditions;
        // An error about the future, such as that it is not `Send`, then points at the method.
        let span = Span::call_site().located_at(self.ident.span());
        if let Some(batch) = &self.batch {
            let call = self.call(&batch.owner, quote!(__keys), binding);
            let erase = match self.is_async {
                true => quote_spanned!(span=> batch_later(__keys, #call)),
                false => quote_spanned!(span=> batch_now(__keys, #call)),
            };
            let join = batch.join(quote!(#(#takes)* __gql::#erase), &self.batch_result());
            return quote!(#conditions #index => #join,);
        }
        let (returned, call) = (self.returned(role), self.call(owner, quote!(self), binding));
        let erase = if self.is_async && self.never_awaits && matches!(role, Role::Resolver) {
            quote_spanned!(span=> at_once(#call, __call))
        } else if self.is_async {
            quote_spanned!(span=> later(#call))
        } else {
            quote_spanned!(span=> now(#call))
        };
        quote!(#conditions #index => { #(#takes)* #returned::#erase })
    }
}

/// A parameter's type, as the trait that provides it. That is `usual`, unless it has `#[gql(state)]`.
pub fn source(ty: &Type, options: &Options, usual: TokenStream) -> TokenStream {
    match options.has("state") {
        true => quote!(<#ty as __gql::PlainState>),
        false => quote!(<#ty as __gql::#usual>),
    }
}

pub fn binding(index: usize) -> TokenStream {
    let ident = format_ident!("__parameter{index}");
    quote!(#ident)
}

fn respan(tokens: TokenStream, span: Span) -> TokenStream {
    let locate = |mut token: proc_macro2::TokenTree| {
        token.set_span(token.span().located_at(span));
        token
    };
    tokens.into_iter().map(locate).collect()
}

/// Refuses a method that cannot be called on a shared value with concrete types.
pub fn check_signature(signature: &Signature) -> syn::Result<()> {
    if let Some(receiver) = signature.receiver() {
        let is_shared = match &receiver.kind {
            ReceiverKind::Reference(_, _, mutability) => mutability.is_none(),
            ReceiverKind::Typed(_, ty) => {
                matches!(&**ty, Type::Reference(reference) if reference.mutability.is_none())
            }
            _ => false,
        };
        if !is_shared {
            return Err(syn::Error::new_spanned(
                receiver,
                "take `&self`, as requests share the value; keep what changes in a `Mutex`",
            ));
        }
    }
    if let Some(parameter) = signature
        .generics
        .params
        .iter()
        .find(|parameter| !matches!(parameter, GenericParam::Lifetime(_)))
    {
        return Err(syn::Error::new_spanned(
            parameter,
            "gql cannot choose this parameter; name a concrete type",
        ));
    }
    for input in &signature.inputs {
        if let FnArg::Typed(PatType { ty, .. }) = input
            && types::has_impl_trait(ty)
        {
            return Err(syn::Error::new_spanned(
                ty,
                "gql cannot choose this parameter; name a concrete type",
            ));
        }
    }
    Ok(())
}

fn return_type(signature: &Signature) -> syn::Result<Type> {
    match &signature.output {
        ReturnType::Type(_, ty) => Ok(types::without_lifetimes(ty, &signature.generics)),
        ReturnType::Default => Err(syn::Error::new_spanned(
            &signature.ident,
            "a field needs a value; add a return type, or add `#[gql(skip)]`",
        )),
    }
}

impl Parameter {
    fn parse(typed: &mut PatType, generics: &syn::Generics, case: Case, errors: &Errors) -> Self {
        let options = take_options(&mut typed.attrs, &PARAMETER, errors);
        options.forbid_beside("state", PARAMETER.options, errors);
        // Rust allows neither on a parameter.
        typed.attrs.retain(|attribute| {
            !attribute.path().is_ident("doc") && !attribute.path().is_ident("deprecated")
        });
        let (name, other_name) = match (&*typed.pat, &options.name) {
            (Pat::Ident(pattern), _) => options.argument_names(&pattern.ident, case),
            (_, name) => (name.as_ref().map(LitStr::value).unwrap_or_default(), None),
        };
        Self {
            name,
            other_name,
            conditions: conditions(&typed.attrs),
            options,
            ty: types::without_lifetimes(&typed.ty, generics),
        }
    }

    fn source(&self) -> TokenStream {
        source(&self.ty, &self.options, quote!(Param))
    }

    fn meta(&self) -> TokenStream {
        let source = self.source();
        let Self {
            name,
            other_name,
            conditions,
            ty,
            options,
        } = self;
        let annotations = options.input_annotations(Some(ty)).or_named(other_name);
        quote!(#conditions __gql::Parameter(#name, #source::NEED, #annotations))
    }
}

/// The methods of one block. `owner` is the path through which they are called.
pub struct Methods {
    pub list: Vec<Method>,
    pub role: Role,
    pub owner: TokenStream,
}

impl Methods {
    /// A slice of `Method`s.
    pub fn meta(&self) -> TokenStream {
        let entries = self
            .indexed()
            .map(|(index, method)| method.meta(&index, self.role, &self.owner));
        quote!(&[#(#entries),*])
    }

    /// A method named `name` that calls the resolver with a given index.
    pub fn dispatch(&self, name: TokenStream) -> TokenStream {
        let arms: Vec<_> = self
            .indexed()
            .map(|(index, method)| method.arm(&index, self.role, &self.owner))
            .collect();
        let select = |key: TokenStream, arms: &[TokenStream]| quote!(match #key { #(#arms)* _ => __call.rejected() });
        let body = if arms.len() <= ARMS_PER_FUNCTION {
            select(quote!(__index), &arms)
        } else {
            let groups = arms
                .chunks(ARMS_PER_FUNCTION)
                .zip(0..)
                .map(|(arms, group)| {
                    let (group, body) = (
                        Literal::u32_unsuffixed(group),
                        select(quote!(__index), arms),
                    );
                    quote!(#group => __gql::in_own_frame(__call, |__call| #body),)
                });
            let size = Literal::usize_unsuffixed(ARMS_PER_FUNCTION);
            select(quote!(__index / #size), &groups.collect::<Vec<_>>())
        };
        quote! {
            fn #name<'__a>(&'__a self, __index: __gql::u32, __call: &mut __gql::Call<'__a>) -> __gql::Resolved<'__a> {
                #body
            }
        }
    }

    fn indexed(&self) -> impl Iterator<Item = (Literal, &Method)> {
        (0..).map(Literal::u32_unsuffixed).zip(&self.list)
    }
}
