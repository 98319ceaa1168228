#pragma once

// The deck that `new` is writing: what the user gave, and what the rules have chosen so far.

#include <string>
#include <vector>

#include "core/parse/document.hpp"

namespace dualwake {

class DraftDeck {
 public:
  /// The parts of a dotted key.
  using Key = std::vector<std::string>;

  /// Throws InputError for an assignment that is malformed, or the rival of another.
  explicit DraftDeck(const std::vector<std::string>& assignments);

  /// A fresh document with the user's values alone, and with their assignments as origins.
  [[nodiscard]] Document given() const;
  /// The table's entries, if it is one.
  [[nodiscard]] std::vector<std::string> names_in(const Key& table) const;
  /// Those of a kind, such as the gases, that have a key.
  [[nodiscard]] std::vector<std::string> names_with(const std::string& kind,
                                                    const std::string& key) const;
  [[nodiscard]] bool has(const Key& key) const { return find(key) != nullptr; }
  [[nodiscard]] const toml::node* find(const Key& key) const;

  /// Sets a key, with the rule behind it, unless it has a value.
  template <class Item>
  void choose(const Key& key, Item item, const std::string& rule) {
    toml::table* table = table_for(key);
    if (table != nullptr && table->insert(key.back(), std::move(item)).second)
      rules_.emplace_back(key, rule);
  }
  /// As `choose`, in metres. Returns the length that the key then has.
  double choose_length(const Key& key, double metres, const std::string& rule);
  /// In metres, of a key that is there. Throws InputError if it is no length or time.
  [[nodiscard]] double length(const Key& key) const;

  /// The tables as TOML, with each rule as a remark.
  [[nodiscard]] std::string text() const;

 private:
  toml::table* table_for(const Key& key);
  void print_table(const Key& key, const toml::table& table, std::string& text) const;

  std::vector<std::string> assignments_;
  Document document_;
  std::vector<std::pair<Key, std::string>> rules_;  ///< in the order of choosing
};

}  // namespace dualwake
