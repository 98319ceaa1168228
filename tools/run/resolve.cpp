#include "tools/run/resolve.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <nlohmann/json.hpp>
#include <utility>

#include "core/parse/open_keys.hpp"
#include "core/support/errors.hpp"
#include "modes/plan/boost.hpp"
#include "modes/plan/choices.hpp"
#include "modes/plan/roles.hpp"

namespace dualwake {
namespace {

constexpr const char* kKept = "the restarted run began with it";

std::string in_quotes(const std::string& word) {
  return '"' + word + '"';
}

// As a deck spells them.
template <class Number>
std::string spelled(Number value) {
  return fmt::format("{}", value);
}
std::string spelled(double value) {
  return fmt::format("{:.14g}", value);
}
std::string spelled(const std::array<int, 3>& counts) {
  return fmt::format("[{}]", fmt::join(counts, ", "));
}
std::string spelled(Role role) {
  return in_quotes(kRoleNames.at(static_cast<std::size_t>(role)));
}
std::string spelled(Precision precision) {
  return in_quotes(precision == Precision::kSingle ? "single" : "double");
}
std::string spelled(Compensation compensation) {
  return in_quotes(compensation == Compensation::kBoth ? "both" : "z");
}

class Resolver {
 public:
  Resolver(Document& document, Deck& deck, const Physics& stored)
      : document_(document), deck_(deck), stored_(stored) {}

  Plan run(int ranks) {
    std::optional<Plan> outline = outline_run(deck_);
    if (outline) choose_numerics({deck_, *outline});
    const FrameRequest asked = deck_.frame_request;
    const bool has_step = deck_.time.dt.has_value();
    const Numerics numerics = deck_.numerics;
    keep_stored_plan();
    Plan plan = plan_run(deck_, ranks, outline ? std::move(outline->pulses) : std::vector<Pulse>());
    if (!has_step) record_step(plan);
    record_symmetry_and_inertia(numerics, plan);
    record_frame(asked, plan);
    return plan;
  }

 private:
  [[nodiscard]] std::optional<std::string> kept(const std::string& key) const {
    const auto found = stored_.find(key);
    return found == stored_.end() ? std::nullopt : std::optional(found->second);
  }

  /// As a deck spells it.
  [[nodiscard]] std::optional<std::string> kept_value(const std::string& key) const {
    if (stored_.contains(key + "[2]")) {
      return fmt::format("[{}, {}, {}]", stored_.at(key + "[0]"), stored_.at(key + "[1]"),
                         stored_.at(key + "[2]"));
    }
    const auto value = kept(key);
    const bool is_word =
        value && std::isalpha(value->front()) != 0 && value != "true" && value != "false";
    return is_word ? in_quotes(*value) : value;
  }

  template <class Choose>
  void settle(const std::string& key, const Choose& choose) {
    if (!document_.open_keys.contains(key)) return;
    if (const auto value = kept_value(key)) return fill_in({key, *value, kKept}, document_, deck_);
    const auto [value, reason] = choose();
    fill_in({key, spelled(value), reason}, document_, deck_);
  }

  void choose_numerics(const Conditions& conditions) {
    const auto key_of = [&](int s, const char* name) {
      return fmt::format("species.{}.{}", deck_.species[s].name, name);
    };
    const bool is_older = !stored_.empty() && !stored_.contains("numerics.loading");
    for (int s = 0; s < std::ssize(deck_.species) && is_older; ++s) {
      settle(key_of(s, "mobile"), [&] { return Chosen<bool>{false, kKept}; });
      const Role role = role_by_work(conditions, s);
      settle(key_of(s, "role"), [&] { return Chosen<Role>{role, kKept}; });
      if (deck_.species[s].role == role) continue;
      throw InputError(deck_.message(
          key_of(s, "role"), "a restart cannot change the physics: this was " + spelled(role)));
    }
    for (int s = 0; s < std::ssize(deck_.species); ++s) {
      settle(key_of(s, "role"), [&] { return choose_role(conditions, s); });
      settle(key_of(s, "mobile"), [&] { return choose_mobility(conditions, s); });
    }
    settle("grid.modes", [&] { return choose_modes(conditions); });
    settle("numerics.shape", [&] { return choose_shape(conditions); });
    settle("numerics.compensation", [&] { return choose_compensation(conditions); });
    settle("numerics.precision", [&] { return choose_precision(conditions); });
    std::vector<std::string> counts;
    for (const auto& [key, open] : document_.open_keys) {
      if (open.path.back() == "per_cell") counts.push_back(key);
    }
    for (const std::string& key : counts)
      settle(key, [&] { return choose_per_cell(conditions, key); });
  }

  /// What the plan would choose depends on time.end, which a restart may change.
  void keep_stored_plan() {
    if (stored_.empty()) return;
    FrameRequest& frame = deck_.frame_request;
    const auto keep = [&](const char* key, auto& request, const auto& read) {
      if (const auto value = kept(key); value && !request) request = read(*value);
    };
    const auto number = [](const std::string& text) { return std::stod(text); };
    const auto count = [](const std::string& text) { return std::stoi(text); };
    keep("time.courant", deck_.time.dt, number);
    frame.gamma = frame.gamma.value_or(number(kept("frame.gamma").value_or("1")));
    keep("frame.dopant_layers", frame.dopant_layers, count);
    keep("frame.courant", frame.dt, number);
    keep("frame.axis_inertia", frame.axis_inertia, [](const auto& text) { return text == "on"; });
    keep("frame.layers_r_max", frame.layers_r_max,
         [&](const std::string& text) { return number(text) / deck_.units.length; });
    frame.plasma_layers =
        frame.plasma_layers.value_or(count(kept("frame.plasma_layers").value_or("1")));
    frame.steep_filter = frame.steep_filter.value_or(kept("frame.steep_filter") != "false");
    if (frame.gamma == 1 && deck_.numerics.axis_inertia == AxisInertia::kAuto) {
      deck_.numerics.axis_inertia =
          kept("solver.axis_inertia") == "on" ? AxisInertia::kOn : AxisInertia::kOff;
    }
  }

  void record(const std::string& key, const std::string& value, const std::string& reason) {
    deck_.choices.push_back({key, value, stored_.empty() ? reason : kKept});
  }

  void record_step(const Plan& plan) {
    // A deck that leaves the step to the program and its resolved text have the same settings.
    document_.root()["time"].as_table()->insert("courant", plan.dt);
    document_.settings["time.courant"] = spelled(plan.dt);
    record("time.courant", spelled(plan.dt),
           plan.dt > 0.95 * plan.dt_limit ? "it is just below the stability limit"
                                          : "a longer step would add to the leapfrog's error");
  }

  void record_symmetry_and_inertia(const Numerics& asked, const Plan& plan) {
    document_.settings["numerics.symmetry"] = symmetry_name(plan);
    if (asked.symmetry == Symmetry::kAuto) {
      record("numerics.symmetry", in_quotes(symmetry_name(plan)),
             plan.layout.harmonics().mirrored() ? "the lasers and all else have a common plane"
                                                : plan.why_no_mirror);
    }
    // A frame chooses for itself, and the laboratory's plan then only sets the outputs' steps.
    const bool inertia = computed_plan(plan).layout.radial().has_inertia();
    document_.settings[plan.boosted ? "frame.axis_inertia" : "solver.axis_inertia"] =
        inertia ? "on" : "off";
    if (asked.axis_inertia != AxisInertia::kAuto) return;
    record("solver.axis_inertia", in_quotes(inertia ? "on" : "off"),
           inertia ? "the higher modes would shorten the step" : "it would not lengthen the step");
  }

  /// Only what differs from the usual goes into deck.toml, so that its gamma can be changed.
  void record_frame(const FrameRequest& asked, const Plan& plan) {
    const double gamma = computed_deck(deck_, plan).frame.gamma();
    toml::table& frame = *document_.root()["frame"].as_table();
    document_.settings["frame.gamma"] = spelled(gamma);
    if (!asked.gamma) {
      frame.insert_or_assign("gamma", gamma);
      record("frame.gamma", spelled(gamma), plan.why_this_frame);
    }
    if (!plan.boosted) return;
    const Boosted& boosted = *plan.boosted;
    const auto note = [&]<class T>(const std::string& name, bool is_given, T value,
                                   const Chosen<T>& usual) {
      document_.settings["frame." + name] = spelled(value);
      if (value != usual.value) frame.insert(name, value);
      if (!is_given) record("frame." + name, spelled(value), usual.reason);
    };
    const Layers& usual = boosted.usual_layers;
    note("courant", false, boosted.plan.dt,
         {boosted.plan.dt,
          "plasma runs against the laser there, and sees twice its phase in a step"});
    note("steep_filter", asked.steep_filter.has_value(), boosted.steep_filter,
         boosted.usual_filter);
    note("dopant_layers", asked.dopant_layers.has_value(), boosted.dopant_layers, usual.dopant);
    note("plasma_layers", asked.plasma_layers.has_value(), boosted.plasma_layers, usual.plasma);
    if (boosted.plasma_layers == 1) return;
    const double metres = boosted.layers_r_max * deck_.units.length;
    const std::string text = fmt::format("{:.14g} um", metres / si::kMicron);
    document_.settings["frame.layers_r_max"] = spelled(metres);
    if (std::abs(boosted.layers_r_max - usual.r_max) > 1e-9 * usual.r_max)
      frame.insert("layers_r_max", text);
    if (!asked.layers_r_max) record("frame.layers_r_max", in_quotes(text), usual.plasma.reason);
  }

  Document& document_;
  Deck& deck_;
  const Physics& stored_;
};

}  // namespace

Json to_json(const std::vector<Choice>& choices) {
  Json json = Json::object();
  for (const auto& [key, value, reason] : choices)
    json[key] = {{"value", Json::parse(value)}, {"reason", reason}};
  return json;
}

Plan resolve(Document& document, Deck& deck, int ranks, const Physics& stored) {
  return Resolver(document, deck, stored).run(ranks);
}

}  // namespace dualwake
