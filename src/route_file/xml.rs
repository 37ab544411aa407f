//! Finding elements by their local names, whatever namespace a program put them in.

use crate::scenario::encoding::excerpt;
use roxmltree::Node;

pub(super) fn children<'a>(parent: Node<'a, 'a>, tag: &'static str) -> impl Iterator<Item = Node<'a, 'a>> {
    parent.children().filter(move |child| child.has_tag_name(tag))
}

pub(super) fn descendants<'a>(parent: Node<'a, 'a>, tag: &'static str) -> impl Iterator<Item = Node<'a, 'a>> {
    parent.descendants().filter(move |child| child.has_tag_name(tag))
}

/// All the text in `element`, around any comments.
pub(super) fn text_in(element: Node) -> String {
    let text: String = element.children().filter(Node::is_text).filter_map(|part| part.text()).collect();
    text.trim().to_owned()
}

/// The text of the first child `tag`, unless it is empty.
pub(super) fn text_of<'a>(parent: Node<'a, 'a>, tag: &'static str) -> Option<String> {
    children(parent, tag).next().map(text_in).filter(|text| !text.is_empty())
}

/// `the route "Home"`, or without a name `the route`.
pub(super) fn label<'a>(element: Node<'a, 'a>, kind: &str) -> String {
    text_of(element, "name").map_or(format!("the {kind}"), |name| format!("the {kind} \"{}\"", excerpt(&name)))
}
