#include "diagnostics/recorder.hpp"

#include <cmath>

#include "diagnostics/boosted/boosted_frame.hpp"
#include "diagnostics/boosted/snapshots.hpp"
#include "diagnostics/checkpoint/versions.hpp"
#include "diagnostics/outputs/preview.hpp"

namespace dualwake {
namespace {

constexpr const char* kWarningsSection = "warnings";

/// After a failure. They refer to the diagnostics.
void drop_chores() noexcept {
  try {
    catch_up();
  } catch (const std::exception&) {
    // The first cause is the one to report.
  }
}

}  // namespace

std::string obstacle_to_restart(const Deck& deck, const Plan& plan, const Sections& records) {
  if (!plan.boosted) return {};
  return BoostedSnapshots::obstacle_to_end(list_diagnostics(deck), deck, plan,
                                           records.at(BoostedSnapshots::kSection));
}

Recorder::Recorder(RunView run, Physics physics, Warn warn)
    : run_(std::move(run)),
      physics_(std::move(physics)),
      warnings_(std::move(warn)),
      diagnostics_(list_diagnostics(run_.lab_deck)),
      lab_(run_.lab_plan.boosted ? view_boosted_frame(run_, diagnostics_)
                                 : view_lab_frame(run_, diagnostics_)) {}

Recorder::~Recorder() {
  drop_chores();
}

void Recorder::resume(const Checkpoint& checkpoint) {
  const Sections& records = checkpoint.records();
  if (const auto saved = share_section(records, kWarningsSection, run_.communicator)) {
    std::vector<std::string> texts;
    ByteReader(saved->bytes).read_sequences(texts);
    for (const auto& text : texts) warnings_.raise(text);
  }
  lab_->restore(records);
  if (lab_->spool() != nullptr && run_.communicator.is_root()) checkpoint.restore(*lab_->spool());
  for (const auto& diagnostic : diagnostics_) {
    diagnostic->restore(*lab_, share_section(records, diagnostic->name(), run_.communicator,
                                             diagnostic->restores_on_root()));
  }
  write_accumulated(false);
}

void Recorder::write_accumulated(bool closing) {
  catch_up();
  for (const auto& diagnostic : diagnostics_) diagnostic->write(*lab_, closing);
}

void Recorder::record_step() {
  lab_->record_step(warnings_);
  if (is_output_step(run_.plan, run_.deck.output.every, run_.step()) &&
      run_.step() < run_.plan.steps)
    write_accumulated(false);
}

void Recorder::preview() {
  if (!run_.lab_plan.boosted) return;
  preview_ = lab_->preview();
  run_.files.finish();  // it shares the folder's record with those
  run_.communicator.together<CollectiveError>([&] {
    if (run_.communicator.is_root()) write_preview(*lab_, preview_);
  });
}

std::string Recorder::status() const {
  catch_up();
  return status_text(*lab_, preview_);
}

std::filesystem::path Recorder::save_checkpoint() {
  write_accumulated(false);
  Sections records;
  append_sequences(records[kWarningsSection].bytes, warnings_.texts());
  lab_->save(records);
  for (const auto& diagnostic : diagnostics_) {
    Bytes bytes = diagnostic->save(*lab_);
    if (!bytes.empty()) records[diagnostic->name()].bytes = std::move(bytes);
  }
  for (auto& [name, section] : records) section.version = section_version(name);
  return write_checkpoint(run_, physics_, records, lab_->spool());
}

void Recorder::finish(bool complete) {
  run_.files.finish();  // the diagnostics look for the files that they have missed
  if (complete) lab_->record_end(warnings_);
  write_accumulated(true);
  run_.files.finish();
  preview();
  if (!complete) return;
  for (const auto& diagnostic : diagnostics_) diagnostic->review(*lab_, warnings_);
}

void Recorder::summarise(Json& summary) {
  lab_->summarise(summary);
  for (const auto& diagnostic : diagnostics_) diagnostic->summarise(*lab_, summary);
}

void Recorder::rescue() const {
  drop_chores();
  run_.files.finish();
  for (const auto& diagnostic : diagnostics_) diagnostic->rescue(*lab_);
  run_.files.finish();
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
