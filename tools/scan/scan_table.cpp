#include "tools/scan/scan_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <fstream>

#include "core/deck/quantity.hpp"
#include "core/io/spreadsheet.hpp"
#include "core/support/text.hpp"
#include "diagnostics/folder/writing.hpp"
#include "diagnostics/outputs/beam_summary.hpp"
#include "tools/run/progress.hpp"

namespace dualwake {
namespace {

/// A number or a quantity stays as it is, even with a minus sign; all else is text.
std::string value_field(const std::string& value) {
  const auto number = split_number(value);
  const bool plain = number && (number->unit.empty() || dimension_of_unit(number->unit));
  return plain && value.find_first_of(",\"") == std::string::npos ? value : csv_text(value);
}

/// On the beams of a point that rest on too few macroparticles, or whose top tenths do.
std::string sample_remarks(const Json& summary, bool with_top_tenths) {
  std::string text;
  if (summary["status"] != "done") return text;
  for (const auto& [beam, unused] : summary["beams"].items()) {
    std::string remark = remark_on_sample(summary, beam);
    if (remark.empty() && with_top_tenths) remark = remark_on_sample(summary, beam, "top_");
    if (!remark.empty()) text += (text.empty() ? "" : ". ") + remark;
  }
  return text;
}

}  // namespace

std::string point_name(std::size_t index) {
  return fmt::format("point{:04}", index);
}

Json read_summary(const std::filesystem::path& folder) {
  std::ifstream file(folder / "summary.json");
  const Json summary = Json::parse(file, nullptr, false);
  return summary.contains("status") ? summary : Json{{"status", "pending"}};
}

void write_scan_table(const std::filesystem::path& directory, const ScanPoints& points,
                      const std::vector<Json>& summaries) {
  std::vector<Json> figures;
  Json columns = Json::object();
  for (const Json& summary : summaries) {
    Json& row = figures.emplace_back(Json::object());
    if (summary["status"] != "done") continue;
    for (const auto& [beam, values] : summary["beams"].items()) {
      for (const auto& [name, value] : values.items())
        row[fmt::format("{}.{}", beam, name)] = value;
    }
    columns.update(row);
  }

  std::vector<std::string> fields;
  for (const auto& label : points.labels) fields.push_back(csv_text(label));
  for (const auto& key : points.keys) fields.push_back(csv_text(key));
  fields.emplace_back("status");
  for (const auto& [name, unused] : columns.items()) fields.push_back(csv_text(name));
  const bool remarked = std::ranges::any_of(
      summaries, [](const Json& summary) { return !sample_remarks(summary, true).empty(); });
  if (remarked) fields.emplace_back("beam_remarks");
  fields.emplace_back("folder");
  std::string text = csv_line(fields);
  for (std::size_t i = 0; i < summaries.size(); ++i) {
    fields.clear();
    for (std::size_t k = 0; k < points.labels.size(); ++k)
      fields.push_back(value_field(points.label_values[i][k]));
    for (const auto& value : points.values[i]) fields.push_back(value_field(value));
    fields.push_back(summaries[i]["status"]);
    for (const auto& [name, unused] : columns.items()) {
      const Json value = figures[i].value(name, Json());
      fields.push_back(value.is_number() ? fmt::format("{}", value.get<double>()) : "");
    }
    if (remarked) fields.push_back(csv_text(sample_remarks(summaries[i], true)));
    fields.push_back(point_name(i));
    text += csv_line(fields);
  }
  write_text(directory / "scan.csv", text);

  const auto has_ended = [](const Json& summary) {
    return summary["status"] == "done" || summary["status"] == "failed";
  };
  if (!std::ranges::all_of(summaries, has_ended)) return;
  for (std::size_t i = 0; i < summaries.size(); ++i) {
    if (const std::string remarks = sample_remarks(summaries[i], false); !remarks.empty())
      say(fmt::format("{}: {}\n", point_name(i), remarks));
  }
}

}  // namespace dualwake
