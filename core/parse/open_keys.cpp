#include "core/parse/open_keys.hpp"

#include <fmt/format.h>

#include <utility>

namespace dualwake {

void leave_open(const std::vector<std::string>& path, Document& document, KeyReader read) {
  document.open_keys[fmt::format("{}", fmt::join(path, "."))] = {path, std::move(read)};
}

void read_or_leave_open(Table& table, const std::vector<std::string>& path, Document& document,
                        Deck& deck, const KeyReader& read) {
  if (const auto value = table.find_or_older(path.back())) return read(*value, deck);
  leave_open(path, document, read);
}

void fill_in(const Choice& choice, Document& document, Deck& deck) {
  const OpenKey key = document.open_keys.extract(choice.key).mapped();
  toml::table& table = document.table_of(key.path);
  set_typed(table, key.path.back(), choice.value);
  key.read(Value(document, table.get(key.path.back()), choice.key), deck);
  document.throw_errors();
  deck.choices.push_back(choice);
}

}  // namespace dualwake
