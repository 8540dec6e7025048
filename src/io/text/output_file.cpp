#include "io/text/output_file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <charconv>
#include <csignal>
#include <memory>
#include <random>
#include <system_error>

#include "io/text/text.hpp"
#include "setcbf/error.hpp"

namespace setcbf::internal {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t kWriteBytes = 65'536;

/// Holds signals back for the moment in which a temporary file has a name.
class SignalsHeld {
 public:
  SignalsHeld() {
    sigset_t all;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before_);
  }
  ~SignalsHeld() { pthread_sigmask(SIG_SETMASK, &before_, nullptr); }
  SignalsHeld(const SignalsHeld&) = delete;
  SignalsHeld& operator=(const SignalsHeld&) = delete;

 private:
  sigset_t before_{};
};

fs::path folder_of(const fs::path& file) {
  return file.has_parent_path() ? file.parent_path() : ".";
}

fs::path temporary_beside(const fs::path& file) {
  std::random_device random;
  return folder_of(file) / fmt::format(".setcbf-{:08x}{:08x}", random(), random());
}

/// The N of a path that names this process's open descriptor N, or -1.
int descriptor_named(const fs::path& path) {
  std::error_code ignored;
  const std::string name = path.filename().string();
  int number = -1;
  const bool numeric = std::from_chars(name.data(), name.data() + name.size(), number).ptr ==
                       name.data() + name.size();
  return numeric && fs::equivalent(folder_of(path), "/dev/fd", ignored) ? number : -1;
}

/// Follows links, also to a file that does not exist yet.
fs::path follow_links(fs::path path) {
  constexpr int kMostLinks = 40;
  std::error_code ignored;
  for (int i = 0; i < kMostLinks && descriptor_named(path) < 0 && fs::is_symlink(path, ignored);
       ++i) {
    path = folder_of(path) / fs::read_symlink(path, ignored);
  }
  return path;
}

}  // namespace

OutputFile::OutputFile(const fs::path& path) : name_(printable(path.string(), 4096)) {
  if (path.empty()) throw InputError("the name of the output file is empty");
  if (path.native().find('\0') != std::string::npos) fail(EINVAL);
  const fs::path target = follow_links(path);
  struct stat status {};
  const bool exists = stat(target.c_str(), &status) == 0;
  if (!exists && errno != ENOENT) fail(errno);
  if (const int open_already = descriptor_named(target); open_already >= 0) {
    descriptor_ = fcntl(open_already, F_DUPFD_CLOEXEC, 0);
  } else if (exists && !S_ISREG(status.st_mode)) {
    descriptor_ = open(target.c_str(), O_WRONLY | O_CLOEXEC);
  } else if (!exists || access(target.c_str(), W_OK) == 0) {
    target_ = target;
    open_unnamed();
  }
  if (descriptor_ < 0) fail(errno);
}

OutputFile::OutputFile(int descriptor, std::string name)
    : name_(std::move(name)), descriptor_(descriptor) {
  if (descriptor_ < 0) fail(errno);
}

OutputFile OutputFile::standard() {
  return {fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0), "standard output"};
}

OutputFile::~OutputFile() {
  if (descriptor_ >= 0) close(descriptor_);
}

void OutputFile::fail(int code) const {
  const bool no_folder = code == ENOENT && !target_.empty();
  throw InputError(fmt::format("{}: cannot write: {}", name_,
                               no_folder ? fmt::format("the folder {} does not exist",
                                                       printable(folder_of(target_).string(), 4096))
                                         : std::generic_category().message(code)));
}

void OutputFile::open_unnamed() {
#ifdef O_TMPFILE
  descriptor_ = open(folder_of(target_).c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0666);
  if (descriptor_ >= 0) return;
#endif
  const SignalsHeld held;
  const fs::path temporary = temporary_beside(target_);
  descriptor_ = open(temporary.c_str(), O_CREAT | O_EXCL | O_RDWR | O_CLOEXEC, 0600);
  if (descriptor_ < 0) fail(errno);
  unlink(temporary.c_str());
}

void OutputFile::write_all(int descriptor, std::string_view text) const {
  while (!text.empty()) {
    const ssize_t count = ::write(descriptor, text.data(), text.size());
    if (count < 0 && errno != EINTR) fail(errno);
    if (count > 0) text.remove_prefix(count);
  }
}

void OutputFile::write(std::string_view text) {
  if (buffer_.size() + text.size() > kWriteBytes) flush();
  if (text.size() > kWriteBytes) {
    write_all(descriptor_, text);
  } else {
    buffer_ += text;
  }
}

void OutputFile::flush() {
  write_all(descriptor_, buffer_);
  buffer_.clear();
}

void OutputFile::copy_to(const fs::path& path) const {
  const auto closer = [](std::FILE* file) { std::fclose(file); };
  const std::unique_ptr<std::FILE, decltype(closer)> copy(std::fopen(path.c_str(), "wxe"), closer);
  if (!copy) fail(errno);
  std::array<char, kWriteBytes> buffer;
  off_t done = 0;
  while (const ssize_t count = pread(descriptor_, buffer.data(), buffer.size(), done)) {
    if (count < 0) fail(errno);
    write_all(fileno(copy.get()), std::string_view(buffer.data(), count));
    done += count;
  }
  if (fsync(fileno(copy.get())) != 0 && errno != EINVAL) fail(errno);
}

void OutputFile::commit() {
  flush();
  if (target_.empty()) return;
  if (fsync(descriptor_) != 0 && errno != EINVAL) fail(errno);
  const SignalsHeld held;
  const fs::path temporary = temporary_beside(target_);
  try {
    // Not every file system can give a name to an open file.
    const std::string open_file = fmt::format("/proc/self/fd/{}", descriptor_);
    if (linkat(AT_FDCWD, open_file.c_str(), AT_FDCWD, temporary.c_str(), AT_SYMLINK_FOLLOW) != 0) {
      copy_to(temporary);
    }
    struct stat old {};
    if (stat(target_.c_str(), &old) == 0) chmod(temporary.c_str(), old.st_mode & 0777U);
    if (rename(temporary.c_str(), target_.c_str()) != 0) fail(errno);
  } catch (...) {
    unlink(temporary.c_str());
    throw;
  }
}

void write_file(const fs::path& path, std::string_view text) {
  OutputFile file(path);
  file.write(text);
  file.commit();
}

}  // namespace setcbf::internal
