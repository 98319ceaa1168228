#include "core/parse/series_file.hpp"

namespace dualwake {

SeriesFile::SeriesFile(Table& table)
    : file_(table.required("file")), iteration_key_(table.find("iteration")) {
  if (iteration_key_) iteration_ = iteration_key_->integer(0, std::int64_t{1} << 53U);
}

void SeriesFile::read(const std::function<void(const std::filesystem::path&)>& action) const {
  file_.file(action, [&](const auto& path) { return locate_series(path, iteration_); });
}

SeriesSource SeriesFile::source(const std::filesystem::path& path, const std::string& name) const {
  return {path, name, iteration_};
}

void SeriesFile::report(const Findings& findings) const {
  file_.understood(findings.facts);
  for (const std::string& warning : findings.warnings) file_.warn(warning);
}

void SeriesFile::refuse_iteration() const {
  if (iteration_key_) iteration_key_->fault("is for openPMD files");
}

}  // namespace dualwake
