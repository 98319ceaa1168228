#include "core/deck/formula_syntax.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <regex>
#include <utility>

#include "core/deck/quantity.hpp"
#include "core/support/errors.hpp"
#include "core/support/text.hpp"

namespace dualwake {
namespace {

/// Numbers, names and operators, as views of the formula.
class Tokens {
 public:
  explicit Tokens(std::string_view text) {
    static const std::regex token(R"([\d.]+([eE][+-]?\d+)?|\w+|[<>=!]=|&&|\|\||\*\*|\S)");
    for (std::cregex_iterator it(text.data(), text.data() + text.size(), token), end; it != end;
         ++it) {
      tokens_.push_back(text.substr(it->position(), it->length()));
    }
  }

  [[nodiscard]] int size() const { return static_cast<int>(tokens_.size()); }
  /// Empty outside the formula.
  std::string_view operator[](int i) const { return i >= 0 && i < size() ? tokens_[i] : ""; }
  [[nodiscard]] bool is(int i, std::initializer_list<std::string_view> options) const {
    return std::ranges::count(options, (*this)[i]) > 0;
  }
  [[nodiscard]] bool has(std::initializer_list<std::string_view> options) const {
    return std::ranges::find_first_of(tokens_, options) != tokens_.end();
  }
  [[nodiscard]] bool is_number(int i) const { return parse_number((*this)[i]).has_value(); }
  [[nodiscard]] bool is_comparison(int i) const {
    return is(i, {"<", ">", "<=", ">=", "==", "!="});
  }

  /// The formula as typed, from one token to another.
  [[nodiscard]] std::string text(int first, int last) const {
    if (first > last) return {};
    return excerpt({tokens_[first].data(), tokens_[last].data() + tokens_[last].size()});
  }

  /// Whether a comma has digits right on both sides, and none with a point before it.
  [[nodiscard]] bool may_be_decimal_comma(int i) const {
    return is(i, {","}) && is_number(i - 1) && is_number(i + 1) &&
           (*this)[i - 1].find_first_of(".eE") == std::string_view::npos &&
           (*this)[i + 1].find('.') == std::string_view::npos &&
           tokens_[i - 1].data() + tokens_[i - 1].size() + 1 == tokens_[i + 1].data();
  }

  /// The next token in a direction, outside inner brackets, at which `stops`; or else the bracket
  /// or the end that comes first.
  template <class Stops>
  [[nodiscard]] int next(int from, int direction, const Stops& stops) const {
    int depth = 0;
    int i = from + direction;
    for (; i >= 0 && i < size(); i += direction) {
      depth += is(i, {"("}) ? direction : is(i, {")"}) ? -direction : 0;
      if (depth < 0 || (depth == 0 && stops(i))) break;
    }
    return i;
  }

 private:
  std::vector<std::string_view> tokens_;
};

/// The functions of any number of arguments cannot tell a decimal comma from another argument.
bool is_spare_comma(const Tokens& tokens, int comma) {
  const auto is_comma = [&](int i) { return tokens.is(i, {","}); };
  return tokens.is(tokens.next(comma, -1, is_comma), {","}) ||
         tokens.is(tokens.next(comma, 1, is_comma), {","});
}

}  // namespace

void refuse_false_friends(std::string_view formula) {
  const Tokens tokens(formula);
  if (tokens.has({"="})) {
    throw InputError(
        "the formula has a single '='; give only its right side, and compare with '==', '<=' or "
        "'>='");
  }
  const auto ends_operand = [&](int i) {
    return tokens.is_comparison(i) || tokens.is(i, {"&&", "||", "?", ":", ","});
  };
  for (int first = 0; first < tokens.size(); ++first) {
    if (!tokens.is_comparison(first)) continue;
    const int second = tokens.next(first, 1, ends_operand);
    if (!tokens.is_comparison(second) || second == first + 1) continue;
    const int start = tokens.next(first, -1, ends_operand) + 1;
    const int end = tokens.next(second, 1, ends_operand) - 1;
    throw InputError(fmt::format(
        "'{}' chains comparisons, and the second would test the first one's result, 0 or 1; put "
        "each in brackets, as in ({}) * ({})",
        tokens.text(start, end), tokens.text(start, second - 1), tokens.text(first + 1, end)));
  }
}

std::vector<std::string> formula_doubts(std::string_view formula) {
  const Tokens tokens(formula);
  std::vector<std::string> doubts;
  bool has_tiny_length = false;
  for (int i = 0; i < tokens.size(); ++i) {
    if (tokens.may_be_decimal_comma(i) && is_spare_comma(tokens, i)) {
      doubts.push_back(
          fmt::format("the comma in '{0},{1}' separates two arguments; write '{0}.{1}' for one "
                      "number, or '{0}, {1}' for two",
                      tokens[i - 1], tokens[i + 1]));
    }
    if (tokens.is(i, {"^", "**"}) && tokens.is(i + 1, {"1"}) && tokens.is(i + 2, {"/"}) &&
        tokens.is_number(i + 3)) {
      doubts.push_back(
          fmt::format("'{0}' raises to the power 1, and then divides; for a root, write ^(1/{1})",
                      tokens.text(i, i + 3), tokens[i + 3]));
    }
    // Other codes take metres. Lengths far below a nanometre are guards against dividing by zero.
    const double length = parse_number(tokens[i + 2]).value_or(0);
    if (tokens.is(i, {"x", "y", "z", "r"}) &&
        (tokens.is_comparison(i + 1) || tokens.is(i + 1, {"-", "/"})) &&
        !tokens.is(i + 3, {"*", "^", "**"}) && !tokens.is(i - 1, {"*", "/"}) && length > 1e-6 &&
        length < 0.01 && !std::exchange(has_tiny_length, true)) {
      doubts.push_back(
          fmt::format("in '{}', {} is in um, not in metres", tokens.text(i, i + 2), tokens[i]));
    }
  }
  return doubts;
}

Facts formula_conventions(std::string_view formula) {
  const Tokens tokens(formula);
  Facts facts;
  if (tokens.has({"log"}))
    facts.emplace_back("log", "the natural logarithm; log10 is the decimal one");
  if (tokens.has({"sin", "cos", "tan"})) facts.emplace_back("angles", "in radians");
  for (int i = 0; i < tokens.size(); ++i) {
    const bool is_sign = tokens.is(i, {"-"}) && (i == 0 || tokens.is(i - 1, {"(", ",", "*", "/"}));
    const int base_end =
        tokens.is(i + 1, {"("}) ? tokens.next(i + 1, 1, [](int) { return false; }) : i + 1;
    if (is_sign && tokens.is(base_end + 1, {"^", "**"})) {
      facts.emplace_back("-a^b", "is -(a^b)");
      break;
    }
  }
  return facts;
}

}  // namespace dualwake
