#pragma once

#include <algorithm>
#include <functional>
#include <string>
#include <utility>
#include <vector>

namespace dualwake {

/// What the diagnostics have warned of. Checkpoints keep it, and a restart repeats it.
class Warnings {
 public:
  using Print = std::function<void(const std::string&)>;

  explicit Warnings(Print print) : print_(std::move(print)) {}

  /// Says `subject` and then `details`, unless an earlier warning began with that subject. Only
  /// the root's warnings reach the user.
  void raise(const std::string& subject, const std::string& details = {}) {
    const auto same = [&](const std::string& text) { return text.starts_with(subject); };
    if (std::ranges::none_of(texts_, same)) print_(texts_.emplace_back(subject + details));
  }

  [[nodiscard]] const std::vector<std::string>& texts() const { return texts_; }

 private:
  Print print_;
  std::vector<std::string> texts_;
};

}  // namespace dualwake
