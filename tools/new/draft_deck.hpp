#pragma once

// The deck that `new` is writing: what the user gave, and what the rules have chosen so far.

#include <string>
#include <vector>

#include "core/deck/deck.hpp"
#include "core/parse/document.hpp"

namespace dualwake {

class DraftDeck {
 public:
  /// The parts of a dotted key.
  using Key = std::vector<std::string>;

  /// Throws InputError for an assignment that is malformed, or the rival of another.
  explicit DraftDeck(const std::vector<std::string>& assignments);

  /// A copy of its document, which has the assignments as origins.
  [[nodiscard]] Document document() const { return document_; }
  /// The table's entries, if it is one.
  [[nodiscard]] std::vector<std::string> names_in(const Key& table) const;
  /// Those of a kind, such as the gases, that have a key.
  [[nodiscard]] std::vector<std::string> names_with(const std::string& kind,
                                                    const std::string& key) const;
  [[nodiscard]] toml::node_view<const toml::node> find(const Key& key) const;
  [[nodiscard]] bool has(const Key& key) const { return static_cast<bool>(find(key)); }

  /// Sets a key, with the rule behind it, unless it has a value.
  template <class Item>
  void choose(const Key& key, Item item, const std::string& rule) {
    if (document_.table_of(key).insert(key.back(), std::move(item)).second)
      rules_.emplace_back(key, rule);
  }
  /// In metres, of a key that is there. Throws InputError if it is no length or time.
  [[nodiscard]] double length(const Key& key) const;

  /// The tables as TOML, with each rule as a remark.
  [[nodiscard]] std::string text() const;

 private:
  [[nodiscard]] std::string table_text(const Key& key) const;

  Document document_;
  std::vector<std::pair<Key, std::string>> rules_;  ///< in the order of choosing
};

/// The laser and the plasma that a draft describes, read by the deck's own readers, in its units.
struct Experiment {
  Deck deck;                  ///< with a stand-in for the grid and the time
  double start = 0, end = 0;  ///< of the plasma, or of the run if the plasma has none
  double entrance = 0;        ///< where the density first nears `usual_density`
  double usual_density = 0;   ///< the median on the axis, of the electrons that carry the wake
  double peak_density = 0;    ///< of those
};

/// Also chooses the gases' ramps, which are part of the plasma. Throws InputError for values that
/// are missing or bad, or that contradict each other.
Experiment read_experiment(DraftDeck& draft);

/// The highest density of electrons inside a radius, if all is fully ionized.
double ionized_density(const Experiment& experiment, double r_max);

}  // namespace dualwake
