#include "diagnostics/recorder.hpp"

#include <cmath>

namespace dualwake {
namespace {

constexpr const char* kWarningsSection = "warnings";

/// Tells all ranks of one of the root's sections, and unless `root_only` gives them its bytes.
std::optional<Section> share_section(const Sections& sections, const std::string& name,
                                     bool root_only, const Communicator& communicator) {
  const auto found = sections.find(name);
  Section section = found == sections.end() ? Section{0, {}} : found->second;
  section.version = static_cast<std::uint32_t>(communicator.max(section.version));
  if (section.version == 0) return {};
  if (!root_only) communicator.broadcast(section.bytes);
  return section;
}

}  // namespace

Recorder::Recorder(RunView run, Physics physics, Warn warn)
    : run_(std::move(run)), physics_(std::move(physics)), warnings_(std::move(warn)) {
  list_diagnostics(run_.deck, diagnostics_);
  for (const auto& diagnostic : diagnostics_) diagnostic->attach(run_);
}

void Recorder::resume(const Checkpoint& checkpoint) {
  const auto section = [&](const std::string& name, bool root_only) {
    return share_section(checkpoint.records(), name, root_only, run_.communicator);
  };
  if (const auto saved = section(kWarningsSection, false)) {
    std::vector<std::string> texts;
    ByteReader(saved->bytes).read_sequences(texts);
    for (const auto& text : texts) warnings_.raise(text);
  }
  for (const auto& diagnostic : diagnostics_)
    diagnostic->restore(run_, section(diagnostic->name(), diagnostic->restores_on_root()));
  if (run_.communicator.is_root()) checkpoint.restore_bulk(diagnostics_);
  write_accumulated(false);
}

void Recorder::write_accumulated(bool closing) {
  for (const auto& diagnostic : diagnostics_) diagnostic->write(run_, closing);
}

void Recorder::record_step() {
  for (const auto& diagnostic : diagnostics_) {
    if (diagnostic->is_due(run_)) diagnostic->sample(run_, warnings_);
  }
  if (run_.is_due(run_.deck.output.every) && !run_.at_end()) write_accumulated(false);
}

std::filesystem::path Recorder::save_checkpoint() {
  write_accumulated(false);
  Sections records;
  append_sequences(records[kWarningsSection].bytes, warnings_.texts());
  for (const auto& diagnostic : diagnostics_) {
    Bytes bytes = diagnostic->save(run_);
    if (!bytes.empty()) records[diagnostic->name()] = {diagnostic->version(), std::move(bytes)};
  }
  return write_checkpoint(run_, physics_, records, diagnostics_);
}

void Recorder::finish(bool complete) {
  if (complete) {
    for (const auto& diagnostic : diagnostics_) diagnostic->sample_end(run_, warnings_);
  }
  write_accumulated(true);
  if (complete) {
    for (const auto& diagnostic : diagnostics_) diagnostic->review(run_, warnings_);
  }
}

void Recorder::summarise(Json& summary) {
  for (const auto& diagnostic : diagnostics_) diagnostic->summarise(run_, summary);
}

void Recorder::rescue() const {
  for (const auto& diagnostic : diagnostics_) diagnostic->rescue(run_);
}

Json to_json(const Figures& figures) {
  Json json = Json::object();
  for (const auto& [name, value] : figures)
    json[name] = std::isfinite(value) ? Json(value) : Json(nullptr);
  return json;
}

std::string json_text(const Json& json) {
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

}  // namespace dualwake
