#include "diagnostics/folder/record.hpp"

#include "core/io/text_file.hpp"
#include "core/support/text.hpp"
#include "diagnostics/folder/writing.hpp"
#include "test/unit/catch.hpp"
#include "test/unit/scratch_folder.hpp"

namespace dualwake {

TEST_CASE("a folder's record tells what dualwake wrote") {
  const ScratchFolder folder;
  FileRecord::create(folder.path, {});
  const auto is_own = [&](const std::string& name) { return FileRecord(folder.path).is_own(name); };
  write_text(folder.path / "works.csv", "ours");
  REQUIRE(is_own("works.csv"));

  SECTION("a change of one letter makes it the user's, which is neither deleted nor replaced") {
    folder.write("works.csv", "hers");
    remove_own_file(folder.path, "works.csv");
    write_text(folder.path / "works.csv", "new");
    CHECK(read_text_file(folder.path / "set_aside/1/works.csv", 1) == "hers");
    remove_own_file(folder.path, "works.csv");
    CHECK(!std::filesystem::exists(folder.path / "works.csv"));
  }
  SECTION("a link to the same contents is the user's") {
    std::filesystem::rename(folder.path / "works.csv", folder.path / "moved");
    std::filesystem::create_symlink("moved", folder.path / "works.csv");
    CHECK(!is_own("works.csv"));
  }
  SECTION("a kill between an entry and its file, or within an entry, loses nothing") {
    folder.write("next", "newer");
    FileRecord::add(folder.path, "works.csv", folder.path / "next");
    folder.write(".dualwake/files", "12ab", std::ios::app);
    CHECK(is_own("works.csv"));
  }
  SECTION("the history may grow until it is sealed") {
    write_text(folder.path / "history.csv", "step\n");
    folder.write("history.csv", "1\n", std::ios::app);
    CHECK(is_own("history.csv"));
    FileRecord::seal(folder.path, "history.csv");
    CHECK(is_own("history.csv"));
    folder.write("history.csv", "a remark\n", std::ios::app);
    CHECK(!is_own("history.csv"));
  }
  SECTION("figures are listed with the usual CRC-32, and a later format is refused") {
    folder.write("figures/a b.png", "123456789");
    folder.write(".dualwake/figures", "dualwake files 1\ncbf43926 9 figures/a b.png\n");
    CHECK(is_own("figures/a b.png"));
    folder.write(".dualwake/figures", "dualwake files 2\n");
    CHECK(mentions(refusal_of([&] { is_own("works.csv"); }), "format 2"));
  }
  SECTION("the sum of a large file reaches its end") {
    std::string large;
    large.assign(17'000'000, 'x');
    folder.write("tracks.h5", large);
    FileRecord::add(folder.path, "tracks.h5", folder.path / "tracks.h5");
    CHECK(is_own("tracks.h5"));
    large.back() = 'y';
    folder.write("tracks.h5", large);
    CHECK(!is_own("tracks.h5"));
  }
}

}  // namespace dualwake
