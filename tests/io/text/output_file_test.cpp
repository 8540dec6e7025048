#include "io/text/output_file.hpp"

#include <fcntl.h>
#include <gtest/gtest.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <csignal>

#include "support/files.hpp"
#include "support/paths.hpp"

namespace setcbf::internal {
namespace {

namespace fs = std::filesystem;

class OutputFileTest : public testing::Test {
 protected:
  void SetUp() override { test::put_bytes(path_, "earlier"); }

  void expect_only(const std::string& content) const {
    EXPECT_EQ(test::bytes_of(path_), content);
    EXPECT_EQ(std::distance(fs::directory_iterator(folder_.path()), {}), 1);
  }

  test::ScratchFolder folder_;
  fs::path path_ = folder_ / "out.csv";
  std::string long_text_ = std::string(200'000, 'x');
};

TEST_F(OutputFileTest, AppearsOnlyOnCommitAndKeepsThePermissions) {
  fs::permissions(path_, fs::perms::owner_read | fs::perms::owner_write);
  OutputFile file(path_);
  file.write("a");
  file.write(long_text_);
  file.write("b");
  expect_only("earlier");
  file.commit();
  expect_only("a" + long_text_ + "b");
  EXPECT_EQ(fs::status(path_).permissions(), fs::perms::owner_read | fs::perms::owner_write);
}

TEST_F(OutputFileTest, ASignalLeavesTheEarlierOutputAndNoLitter) {
  for (const int signal : {SIGINT, SIGKILL}) {
    const auto interrupted = [&] {
      std::signal(SIGINT, SIG_DFL);
      OutputFile file(path_);
      file.write(long_text_);
      std::raise(signal);
    };
    EXPECT_EXIT(interrupted(), testing::KilledBySignal(signal), "");
    expect_only("earlier");
  }
}

TEST_F(OutputFileTest, RunningOutOfRoomLeavesTheEarlierOutputAndNoLitter) {
  const auto out_of_room = [&] {
    std::signal(SIGXFSZ, SIG_IGN);
    const rlimit room{1000, 1000};
    setrlimit(RLIMIT_FSIZE, &room);
    try {
      write_file(path_, long_text_);
    } catch (const InputError& error) {
      std::fputs(error.what(), stderr);
      std::_Exit(2);
    }
  };
  EXPECT_EXIT(out_of_room(), testing::ExitedWithCode(2), "out.csv: cannot write");
  expect_only("earlier");
}

TEST_F(OutputFileTest, FollowsLinksEvenToANewFile) {
  fs::create_symlink("out.csv", folder_ / "link");
  fs::create_symlink("new.csv", folder_ / "dangling");
  write_file(folder_ / "link", "one");
  write_file(folder_ / "dangling", "two");
  EXPECT_TRUE(fs::is_symlink(folder_ / "link") && fs::is_symlink(folder_ / "dangling"));
  EXPECT_EQ(test::bytes_of(path_), "one");
  EXPECT_EQ(test::bytes_of(folder_ / "new.csv"), "two");
}

TEST_F(OutputFileTest, AppendsToAnOpenDescriptorAndWritesThroughAPipe) {
  const int appending = open(path_.c_str(), O_WRONLY | O_APPEND);
  write_file("/dev/fd/" + std::to_string(appending), ", later");
  close(appending);
  expect_only("earlier, later");

  ASSERT_EQ(mkfifo((folder_ / "pipe").c_str(), 0600), 0);
  const int reading = open((folder_ / "pipe").c_str(), O_RDONLY | O_NONBLOCK);
  write_file(folder_ / "pipe", "abc");
  std::array<char, 8> bytes{};
  EXPECT_EQ(read(reading, bytes.data(), bytes.size()), 3);
  close(reading);
  EXPECT_TRUE(fs::is_fifo(folder_ / "pipe"));
}

TEST_F(OutputFileTest, FailsBeforeAnyWork) {
  test::expect_input_error([&] { OutputFile{folder_ / "no/out.csv"}; }, {"no does not exist"});
  test::expect_input_error([&] { OutputFile{folder_.path()}; }, {"directory"});
  test::expect_input_error([&] { OutputFile{""}; }, {"empty"});
  expect_only("earlier");
}

}  // namespace
}  // namespace setcbf::internal
