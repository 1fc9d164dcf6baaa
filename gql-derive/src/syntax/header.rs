//! A type's name and generics, and the frame around its impls.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::ext::IdentExt;
use syn::{
    DeriveInput, GenericArgument, GenericParam, Generics, Ident, LitStr, Path, PathArguments, Type,
    parse_quote,
};

use super::names::Case;
use super::{Annotations, Errors, Options, Place, types};

#[derive(Clone, Copy, PartialEq)]
pub enum Side {
    Output,
    Input,
}

impl Side {
    fn bound(self) -> TokenStream {
        match self {
            Self::Output => quote!(__gql::Output),
            Self::Input => quote!(__gql::Input),
        }
    }

    pub fn type_use(self, ty: &impl ToTokens) -> TokenStream {
        match self {
            Self::Output => quote!(<#ty as __gql::Output>::OUTPUT_TYPE),
            Self::Input => quote!(<#ty as __gql::Input>::INPUT_TYPE),
        }
    }
}

pub struct Header<'a> {
    pub item: &'a DeriveInput,
    pub options: Options,
}

/// What one set of impls is for: the type with its generics, or one entry of its `instances(...)`.
pub struct Instance {
    pub generics: Generics,
    pub self_ty: TokenStream,
    /// Items that bind the type's parameters to this instance's arguments.
    pub aliases: TokenStream,
    /// With a placeholder for each of `parameters`.
    pub name: String,
    /// The same in async-graphql's casing, if that differs.
    pub other_name: Option<String>,
    parameters: Vec<(String, TokenStream)>,
}

impl<'a> Header<'a> {
    pub fn parse(item: &'a DeriveInput, place: &Place, errors: &Errors) -> Self {
        let header = Self {
            item,
            options: Options::parse(&item.attrs, place, errors),
        };
        header.options.forbid_beside("name_with", "name", errors);
        for name in header.options.name.iter().chain(&header.options.input_name) {
            let rest = header.type_parameters().fold(name.value(), |rest, ident| {
                rest.replace(&placeholder(ident), "")
            });
            if rest.contains(['{', '}']) {
                errors.at(
                    name,
                    "braces in a name must hold one of the type's parameters, as in \"{T}Page\"",
                );
            }
        }
        header
    }

    /// The type with only the bounds that it declares.
    pub fn declared(&self) -> Instance {
        let (ident, (_, arguments, _)) = (&self.item.ident, self.item.generics.split_for_impl());
        let mut instance = Instance::new(
            self.item.generics.clone(),
            quote!(#ident #arguments),
            String::new(),
        );
        self.set_name(&mut instance, self.options.name.as_ref());
        instance
    }

    /// A scalar or an enum. Its instances are one GraphQL type, unless its name holds a parameter.
    pub fn leaf(&self) -> Instance {
        let mut instance = self.declared();
        if self.options.name.is_none() && !self.options.has("name_with") {
            instance.name_after(&self.item.ident, "");
        }
        for ident in self.type_parameters() {
            let placeholder = placeholder(ident);
            if instance.name.contains(&placeholder) {
                let marker = quote!(__gql::TypeUse::marker::<#ident>());
                instance.parameters.push((placeholder, marker));
            }
        }
        instance
    }

    /// The type, with the bounds that its name and its `exposed` members need.
    pub fn generic(&self, side: Side, exposed: &[&Type]) -> Instance {
        let name = self
            .options
            .input_name
            .as_ref()
            .filter(|_| side == Side::Input);
        let mut instance = self.named(self.declared(), name.or(self.options.name.as_ref()), side);
        let predicates = &mut instance.generics.make_where_clause().predicates;
        for ident in self.type_parameters() {
            let is_exposed = !self.options.has("bound")
                && exposed
                    .iter()
                    .any(|ty| types::mentions(ty, &ident.to_string()));
            if is_exposed || instance.name.contains(&placeholder(ident)) {
                let bound = side.bound();
                predicates.push(parse_quote!(#ident: #bound));
            } else if side == Side::Output {
                predicates.push(parse_quote!(#ident: __gql::Send + __gql::Sync));
            }
        }
        predicates.extend(self.options.bounds.iter().cloned());
        instance
    }

    /// The object that one variant makes. Its default name has the parameters that its `exposed` fields mention.
    pub fn variant(&self, ident: &Ident, name: Option<&LitStr>, exposed: &[&Type]) -> Instance {
        let is_exposed = |parameter: &&Ident| {
            let parameter = parameter.to_string();
            exposed.iter().any(|ty| types::mentions(ty, &parameter))
        };
        let parameters = self.type_parameters().filter(is_exposed);
        let mut default = self.declared();
        default.name_after(ident, &parameters.map(placeholder).collect::<String>());
        let template = LitStr::new(&default.name, ident.span());
        let mut instance = self.named(self.declared(), name.or(Some(&template)), Side::Output);
        instance.other_name = default.other_name.filter(|_| name.is_none());
        for parameter in self.type_parameters() {
            if instance.name.contains(&placeholder(parameter)) {
                let predicates = &mut instance.generics.make_where_clause().predicates;
                predicates.push(parse_quote!(#parameter: __gql::Output));
            }
        }
        instance
    }

    /// The entries of `instances(...)`.
    pub fn listed(&self, errors: &Errors) -> Vec<Instance> {
        let instance = |(path, name): &(Path, Option<LitStr>)| {
            let Some(aliases) = self.aliases(path) else {
                let ident = &self.item.ident;
                errors.at(
                    path,
                    format!("write `{ident}<...>` with a type for each of its parameters"),
                );
                return None;
            };
            let mut instance = Instance {
                aliases,
                ..self.declared()
            };
            let lifetimes = self.item.generics.lifetimes();
            instance.generics = parse_quote!(<#(#lifetimes),*>);
            Some(self.named(
                instance,
                name.as_ref().or(self.options.name.as_ref()),
                Side::Output,
            ))
        };
        self.options.instances.iter().filter_map(instance).collect()
    }

    fn aliases(&self, path: &Path) -> Option<TokenStream> {
        let last = path
            .segments
            .last()
            .filter(|last| last.ident == self.item.ident)?;
        let PathArguments::AngleBracketed(arguments) = &last.arguments else {
            return None;
        };
        let mut arguments = arguments
            .args
            .iter()
            .filter(|argument| !matches!(argument, GenericArgument::Lifetime(_)));
        let mut aliases = TokenStream::new();
        for parameter in &self.item.generics.params {
            aliases.extend(match parameter {
                GenericParam::Lifetime(_) => continue,
                GenericParam::Type(syn::TypeParam { ident, .. }) => {
                    let argument = arguments.next()?;
                    quote!(type #ident = #argument;)
                }
                GenericParam::Const(syn::ConstParam { ident, ty, .. }) => {
                    let argument = arguments.next()?;
                    quote!(const #ident: #ty = #argument;)
                }
            });
        }
        arguments.next().is_none().then_some(aliases)
    }

    fn named(&self, mut instance: Instance, name: Option<&LitStr>, side: Side) -> Instance {
        self.set_name(&mut instance, name);
        for ident in self.type_parameters() {
            let (placeholder, ty) = (placeholder(ident), side.type_use(ident));
            if instance.name.contains(&placeholder) {
                instance.parameters.push((placeholder, ty));
            }
        }
        instance
    }

    fn set_name(&self, instance: &mut Instance, name: Option<&LitStr>) {
        instance.other_name = None;
        match name {
            Some(name) => instance.name = name.value(),
            // The schema's builder puts the function's result between the braces.
            None if self.options.has("name_with") => instance.name = "{}".into(),
            None => {
                let placeholders: String = self.type_parameters().map(placeholder).collect();
                instance.name_after(&self.item.ident, &placeholders);
            }
        }
    }

    fn type_parameters(&self) -> impl Iterator<Item = &Ident> {
        self.item
            .generics
            .type_params()
            .map(|parameter| &parameter.ident)
    }

    /// A whole expansion, for a type that has one instance.
    pub fn scoped(&self, instance: &Instance, items: TokenStream) -> TokenStream {
        let identity = instance.identity();
        scoped(&self.options, quote!(#identity #items))
    }
}

fn placeholder(parameter: &Ident) -> String {
    format!("{{{parameter}}}")
}

impl Instance {
    pub fn new(generics: Generics, self_ty: TokenStream, name: String) -> Self {
        Self {
            generics,
            self_ty,
            aliases: TokenStream::new(),
            name,
            other_name: None,
            parameters: Vec::new(),
        }
    }

    /// The type of an attribute macro, which is named after `ident` unless its options say otherwise.
    pub fn of_block(
        generics: Generics,
        self_ty: TokenStream,
        options: &Options,
        ident: &Ident,
    ) -> Self {
        let mut instance = Self::new(generics, self_ty, String::new());
        match &options.name {
            Some(name) => instance.name = name.value(),
            None => instance.name_after(ident, ""),
        }
        instance
    }

    /// Names it as Rust does, after `prefix`.
    pub fn name_after(&mut self, ident: &Ident, prefix: &str) {
        let own = ident.unraw().to_string();
        let other = Case::Pascal.other_than(&own, ident);
        self.other_name = other.map(|other| format!("{prefix}{other}"));
        self.name = format!("{prefix}{own}");
    }

    /// Implements a trait of `__private`.
    pub fn implement(&self, name: TokenStream, items: TokenStream) -> TokenStream {
        let (parameters, _, bounds) = self.generics.split_for_impl();
        let self_ty = &self.self_ty;
        quote! {
            #[automatically_derived]
            impl #parameters __gql::#name for #self_ty #bounds { #items }
        }
    }

    pub fn identity(&self) -> TokenStream {
        let is_generic = types::is_generic(&self.generics);
        quote!(static __GQL_IDENTITY: __gql::Identity = __gql::Identity { is_generic: #is_generic };)
    }

    /// The method that returns the `TypeMeta`.
    pub fn meta(&self, annotations: Annotations, body: TokenStream) -> TokenStream {
        let meta = self.meta_value(self.name.to_token_stream(), annotations, body);
        quote!(fn meta() -> &'static __gql::TypeMeta { const { #meta } })
    }

    pub fn meta_value(
        &self,
        name: TokenStream,
        annotations: Annotations,
        body: TokenStream,
    ) -> TokenStream {
        let annotations = annotations.or_named(&self.other_name);
        let parameters = self
            .parameters
            .iter()
            .map(|(placeholder, ty)| quote!((#placeholder, #ty)));
        quote! {
            &__gql::TypeMeta {
                identity: &__GQL_IDENTITY,
                rust_name: __gql::type_name::<Self>,
                name: #name,
                parameters: &[#(#parameters),*],
                annotations: #annotations,
                body: __gql::Body::#body,
            }
        }
    }

    /// The items that `ObjectType` and `InputObject` share. `code` gives pointers to the functions of a type.
    pub fn struct_items(
        &self,
        owner: TokenStream,
        meta: TokenStream,
        code: fn(&Type) -> TokenStream,
    ) -> TokenStream {
        // A generic type's own functions are shared by its instances, so it passes on those of its arguments.
        let code = if types::is_generic(&self.generics) {
            let arguments = self.parameters.iter().map(|(_, ty)| ty);
            quote!([#(#arguments),*] as [__gql::TypeUse; _])
        } else {
            let self_ty = &self.self_ty;
            code(&types::with_lifetimes(
                &parse_quote!(#self_ty),
                &self.generics,
                "static",
            ))
        };
        quote! {
            const TYPE: __gql::TypeUse = __gql::TypeUse::named(<Self as __gql::#owner>::meta).leading_to(const { &(#code) });
            const META: &'static __gql::TypeMeta = #meta;

            fn meta() -> &'static __gql::TypeMeta {
                <Self as __gql::#owner>::META
            }
        }
    }
}

/// Keeps generated items out of the user's namespace, and gives them `__gql`.
pub fn scoped(options: &Options, items: TokenStream) -> TokenStream {
    let krate = options.crate_path();
    quote! {
        #[allow(deprecated)]
        const _: () = {
            use #krate::__private as __gql;
            #items
        };
    }
}
