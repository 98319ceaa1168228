#pragma once

#include <fmt/format.h>

#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "core/deck/quantity.hpp"
#include "core/parse/document.hpp"

namespace dualwake {

struct Bounds {
  double low = -1e300;
  double high = 1e300;
  bool low_excluded = false;
};
inline constexpr Bounds kPositive{.low = 0, .low_excluded = true};
inline constexpr Bounds kNotNegative{.low = 0};

class Table;

/// One value of a deck. A fault is recorded in the document and a harmless value returned, so
/// that one reading finds all faults.
class Value {
 public:
  Value(Document& document, toml::node* node, std::string key)
      : document_(&document), node_(node), key_(std::move(key)) {}

  [[nodiscard]] bool is_table() const { return node_ != nullptr && node_->is_table(); }
  [[nodiscard]] bool is_list() const { return node_ != nullptr && node_->is_array(); }
  [[nodiscard]] bool is_number() const { return plain_number().has_value(); }
  [[nodiscard]] bool is_text() const { return node_ != nullptr && node_->is_string(); }

  [[nodiscard]] double number(Bounds bounds = {}) const;
  [[nodiscard]] double quantity(Dimension dimension, Bounds bounds = {}) const;  ///< SI

  // These five are in the deck's units.
  [[nodiscard]] double length(Bounds bounds = {}) const;
  [[nodiscard]] double span(Bounds bounds = {}) const;
  [[nodiscard]] double z() const;
  [[nodiscard]] double density() const;
  [[nodiscard]] double particle_energy(Bounds bounds = kNotNegative) const;

  [[nodiscard]] std::int64_t integer(std::int64_t low, std::int64_t high) const;
  [[nodiscard]] int count(int low, int high) const { return static_cast<int>(integer(low, high)); }
  [[nodiscard]] bool flag() const;
  [[nodiscard]] std::string text() const;

  /// The position of this text among `names`; capitals do not matter. -1 after a fault.
  [[nodiscard]] int name_among(const std::vector<std::string>& names, std::string_view kind) const;
  /// As `name_among`, but 0 after a fault.
  [[nodiscard]] int choice(const std::vector<std::string>& options) const {
    return std::max(0, name_among(options, "value"));
  }

  /// The items of a list, of a given length if `length` is not 0.
  [[nodiscard]] std::vector<Value> items(std::size_t length = 0) const;

  /// The same, or else this value alone.
  [[nodiscard]] std::vector<Value> one_or_list(std::size_t length = 0) const {
    return is_list() ? items(length) : std::vector{*this};
  }

  /// Reads a table, then reports the keys in it that `read` did not ask for.
  void table(const std::function<void(Table&)>& read) const;

  /// Reads the file that this value names, relative to the deck. An InputError from `read`
  /// becomes a fault of this value. `locate` may first turn the name into another path.
  void file(
      const std::function<void(const std::filesystem::path&)>& read,
      const std::function<std::filesystem::path(const std::filesystem::path&)>& locate = {}) const;

  /// Runs `action`, and turns an InputError from it into a fault of this value.
  void attempt(const std::function<void()>& action) const;

  void fault(const std::string& message) const { note(document_->errors, message); }
  template <class... Values>
  void fault(fmt::format_string<Values...> message, Values&&... values) const {
    fault(fmt::format(message, std::forward<Values>(values)...));
  }
  void warn(const std::string& message) const { note(document_->warnings, message); }
  /// Notes what was understood of the file or formula that this value gives.
  void understood(Facts facts) const;
  /// The same for a table, with its warnings.
  void understood_table(Findings findings) const;

 private:
  [[nodiscard]] std::optional<double> plain_number() const;
  [[nodiscard]] double bounded(std::optional<double> value, Bounds bounds) const;
  [[nodiscard]] std::string as_typed() const;
  void note(std::vector<std::string>& list, const std::string& message) const;

  Document* document_;
  toml::node* node_;  ///< null for a required key that is missing, which is already reported
  std::string key_;
};

class Table {
 public:
  Table(Document& document, toml::table& table, std::string key)
      : document_(document), table_(table), key_(std::move(key)) {}

  [[nodiscard]] Document& document() const { return document_; }
  /// Whether no fault has been found since this table was opened.
  [[nodiscard]] bool is_sound() const { return document_.errors.size() == earlier_faults_; }
  [[nodiscard]] const std::string& key() const { return key_; }

  bool has(const std::string& name);
  std::optional<Value> find(const std::string& name);
  Value required(const std::string& name);

  /// An optional key. This is the one place where its default stands: it is written into the
  /// deck, and from here into the manual.
  template <class Default>
  Value value_or(const std::string& name, const Default& fallback) {
    document_.known_keys[key_of(name)] = toml_value(toml::table{{name, fallback}}.at(name));
    return value_or_derived(name, fallback);
  }

  /// As `value_or`, for a default that follows from other keys.
  template <class Default>
  Value value_or_derived(const std::string& name, const Default& fallback) {
    if (!find_or_older(name)) table_.insert(name, fallback);
    return required(name);
  }

  /// As `find`, for a key whose default is chosen later. An older run may have a value for it.
  std::optional<Value> find_or_older(const std::string& name);

  /// Reads a table, if it is there.
  void if_table(const std::string& name, const std::function<void(Table&)>& read) {
    if (has(name)) required(name).table(read);
  }
  /// Reads an optional table, as an empty one if it is missing.
  void section(const std::string& name, const std::function<void(Table&)>& read);

  /// Which of some keys that exclude each other is present; empty if none is.
  std::string one_of(const std::vector<std::string>& names, bool needed);

  /// All keys, in alphabetical order.
  [[nodiscard]] std::vector<std::string> keys() const;

  /// Reports any of these keys as out of place.
  void refuse(const std::vector<std::string>& names, const std::string& reason);

  void fault(const std::string& message) { Value(document_, &table_, key_).fault(message); }
  void report_unknown_keys();

 private:
  [[nodiscard]] std::string key_of(const std::string& name) const;

  Document& document_;
  toml::table& table_;
  std::string key_;
  std::vector<std::string> known_;
  std::size_t earlier_faults_ = document_.errors.size();
};

/// "; did you mean ...?" for the name that FBPIC, WarpX, Smilei or OSIRIS has for a key, with any
/// difference in meaning. `table` is the dotted key of the table that it stands in. Also for one of
/// our keys in the wrong table. Empty for any other name.
std::string foreign_key_hint(std::string_view table, std::string_view name);

}  // namespace dualwake
