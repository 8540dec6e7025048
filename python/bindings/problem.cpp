#include "problem.hpp"

#include <algorithm>

#include "arrays.hpp"

namespace setcbf::python {

using internal::Node;

internal::NodePointer to_node(nb::handle value) {
  auto node = std::make_shared<Node>();
  if (value.is_none()) return node;
  if (nb::isinstance<nb::bytes>(value)) {
    const auto text = nb::borrow<nb::bytes>(value);
    node->kind = Node::Kind::scalar;
    node->text.assign(text.c_str(), text.size());
  } else if (nb::isinstance<nb::list>(value)) {
    node->kind = Node::Kind::list;
    for (const nb::handle item : value) node->items.push_back(to_node(item));
  } else if (nb::isinstance<nb::dict>(value)) {
    node->kind = Node::Kind::map;
    for (const auto [key, member] : nb::borrow<nb::dict>(value)) {
      node->members.push_back({to_node(key)->text, 0, to_node(member)});
    }
  } else {
    const Numbers numbers(value, "a matrix");
    if (numbers.rank() != 2) throw nb::type_error("expected a 2-D array");
    node->kind = Node::Kind::array;
    node->array =
        Eigen::Map<const Matrix>(numbers.data(), numbers.extent(1), numbers.extent(0)).transpose();
  }
  return node;
}

Problem to_problem(const std::optional<std::filesystem::path>& file, nb::handle sections,
                   const std::filesystem::path& folder) {
  const internal::NodePointer changes = to_node(sections);
  if (!file) return internal::read_problem(*changes, "", folder);
  Node root = *internal::load_yaml(*file);
  for (const Node::Member& change : changes->members) {
    const auto same = [&](const Node::Member& member) { return member.key == change.key; };
    root.members.erase(std::remove_if(root.members.begin(), root.members.end(), same),
                       root.members.end());
    root.members.push_back(change);
  }
  return internal::read_problem(root, file->string(), folder);
}

}  // namespace setcbf::python
