#include "Fixtures.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

using namespace ppl::runtime;
using namespace testing;

namespace {

namespace fs = std::filesystem;

void save(const std::string &path, const std::string &text) {
  OutputFile file(path);
  file.write(text);
  file.commit();
}

std::string errorOpening(const std::string &path) {
  return errorOf([&] { OutputFile file(path); });
}

const std::string megabyte(1 << 20, 'x');

TEST(OutputFile, ChecksThePathAndLeavesNothing) {
  Scratch scratch;
  OutputFile file(scratch.path("fine.csv"));
  EXPECT_EQ(scratch.fileCount(), 0u);
  EXPECT_THAT(errorOpening(scratch.path("none/a.csv")),
              AllOf(HasSubstr("none/a.csv"), HasSubstr("does not exist")));
  EXPECT_THAT(errorOpening(scratch.path(".")), HasSubstr("is a directory"));
  EXPECT_THAT(errorOpening(scratch.path("new/")), HasSubstr("does not exist"));
  EXPECT_THAT(errorOpening(scratch.write("f", "") + "/a"),
              HasSubstr("Not a directory"));
  EXPECT_THAT(errorOpening(scratch.path(std::string(300, 'n'))),
              HasSubstr("too long"));
  EXPECT_THAT(errorOpening(""), HasSubstr("empty"));
}

TEST(OutputFile, RefusesWhatItMayNotWrite) {
  if (geteuid() == 0)
    GTEST_SKIP() << "root may write anywhere";
  Scratch scratch;
  fs::permissions(scratch.write("kept", "old"), fs::perms::owner_read);
  fs::create_directory(scratch.path("locked"));
  chmod(scratch.path("locked").c_str(), 0500);
  EXPECT_THAT(errorOpening(scratch.path("kept")), HasSubstr("Permission"));
  EXPECT_THAT(errorOpening(scratch.path("locked/a")), HasSubstr("Permission"));
}

TEST(OutputFile, KeepsTheEarlierFileWithoutACommit) {
  Scratch scratch;
  std::string path = scratch.write("a.csv", "old");
  OutputFile(path).write(megabyte);
  EXPECT_EQ(readFile(path), "old");
  EXPECT_EQ(scratch.fileCount(), 1u);
}

TEST(OutputFile, AFailedWriteCannotBeCommitted) {
  Scratch scratch;
  OutputFile file(scratch.write("a.csv", "old"));
  EXPECT_THAT(errorOf([&] {
                LoweredLimit fileSize(RLIMIT_FSIZE, 1000);
                file.write(megabyte);
              }),
              HasSubstr("cannot write '" + file.path()));
  EXPECT_THROW(file.commit(), Error);
  EXPECT_EQ(readFile(file.path()), "old");
  EXPECT_EQ(scratch.fileCount(), 1u);
}

TEST(OutputFile, FollowsLinksAndKeepsTheMode) {
  Scratch scratch;
  std::string target = scratch.write("target", "old");
  chmod(target.c_str(), 0640);
  fs::create_symlink("target", scratch.path("link"));
  save(scratch.path("link"), "new");
  EXPECT_TRUE(fs::is_symlink(scratch.path("link")));
  EXPECT_EQ(readFile(target), "new");
  EXPECT_EQ(fs::status(target).permissions(), fs::perms(0640));

  fs::create_symlink("absent", scratch.path("dangling"));
  save(scratch.path("dangling"), "made");
  EXPECT_EQ(readFile(scratch.path("absent")), "made");
  fs::create_symlink("loop", scratch.path("loop"));
  EXPECT_THAT(errorOpening(scratch.path("loop")), HasSubstr("symbolic links"));
}

TEST(OutputFile, WritesPipesAndDevicesInPlace) {
  Scratch scratch;
  std::string pipe = scratch.path("pipe");
  ASSERT_EQ(mkfifo(pipe.c_str(), 0600), 0);
  OutputFile file(pipe);
  int reader = open(pipe.c_str(), O_RDONLY | O_NONBLOCK);
  file.write("piped");
  file.commit();
  char received[8] = {};
  EXPECT_EQ(read(reader, received, 7), 5);
  close(reader);
  EXPECT_STREQ(received, "piped");
  // Stops before the real devices if they would be replaced.
  ASSERT_TRUE(fs::is_fifo(pipe));

  EXPECT_NO_THROW(save("/dev/null", "gone"));
  EXPECT_THAT(errorOf([] { save("/dev/full", "x"); }),
              HasSubstr("cannot write '/dev/full': No space left"));
}

TEST(OutputFile, StandardOutputKeepsItsOrderUnderEitherName) {
  internal::CaptureStdout();
  std::fputs("a", stdout);
  save("-", "b");
  save("/dev/stdout", "c");
  EXPECT_EQ(internal::GetCapturedStdout(), "abc");
  EXPECT_TRUE(OutputFile("/dev/stdout").isStandardOutput());
}

} // namespace
