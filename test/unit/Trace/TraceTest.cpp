// The parts of a trace, with no compiled model.

#include "ppl/Runtime/Trace/ArrayPool.h"
#include "ppl/Runtime/Trace/AssignmentAudit.h"
#include "ppl/Runtime/Trace/ChangedElements.h"
#include "ppl/Runtime/Trace/Readers.h"
#include "ppl/Runtime/Trace/UndoLog.h"

#include <gtest/gtest.h>

namespace ppl::runtime {
namespace {

Array *arrayOf(Arena &arena, std::initializer_list<Word> words) {
  Array *array = arena.allocateShared(std::ssize(words));
  int64_t index = 0;
  for (Word word : words)
    array->initialise(index++, word);
  return array;
}

Frames framesOf(int64_t count, int64_t width) {
  Frames frames{.capacity = count, .count = {count}};
  frames.storage = Buffer(count * width * sizeof(Slot));
  frames.slots = frames.storage.data<Slot>();
  return frames;
}

TEST(Arena, RewindsAcrossChunks) {
  Arena arena;
  Array *kept = arrayOf(arena, {7});
  int64_t mark = arena.position();
  Array *first = arena.allocate(1, 1);
  for (int i = 0; i < 100; ++i)
    arena.allocate(1000, 1000);
  arena.rewind(mark);
  EXPECT_EQ(arena.allocate(1, 1), first);
  EXPECT_EQ(kept->integer(0), 7);
}

TEST(Arena, ExtendsOnlyALargeArrayAndKeepsItsNeighbours) {
  constexpr int64_t length = 3'000'000;
  Arena arena;
  Array *small = arrayOf(arena, {7});
  Array *large = arena.allocate(length, length);
  large->initialise(length - 1, Word{5});
  Array *later = arrayOf(arena, {9});
  small->capacity = 1;
  EXPECT_EQ(arena.extend(small, 2), nullptr);

  large = arena.extend(large, 2 * length);
  ASSERT_NE(large, nullptr);
  large->initialise(2 * length - 1, Word{6});
  EXPECT_EQ(large->integer(length - 1), 5);
  EXPECT_EQ(later->integer(0), 9);
}

TEST(UndoLog, RestoresTheOldestValueAndSavedColumns) {
  Frames frames = framesOf(3, 2);
  UndoLog undo;
  for (Word word = 1; word < 1000; ++word)
    undo.write(frames.at(1, 0), word);
  undo.saveColumn(frames, 1);
  frames.at(2, 1).word = 5;
  undo.undo();
  EXPECT_EQ(frames.at(1, 0).word, 0);
  EXPECT_EQ(frames.at(2, 1).word, 0);
}

TEST(UndoLog, FollowsFramesThatGrow) {
  Frames small = framesOf(2, 2), large = framesOf(5, 2);
  UndoLog undo;
  small.at(1, 1).word = 3;
  undo.write(small.at(1, 1), 4);
  undo.relocate(small, 2, large.slots, large.capacity);
  undo.undo();
  EXPECT_EQ(large.at(1, 1).word, 3);
}

TEST(ChangedElements, GoesFromOneIndexToAList) {
  ChangedElements changes;
  int64_t change = changes.add(noElement, {9}, anyElement);
  EXPECT_EQ(change, 9);
  for (int64_t index : {2, 5})
    change = changes.add(change, {index}, anyElement);
  EXPECT_TRUE(changes.includes(change, {2}));
  EXPECT_FALSE(changes.includes(change, {3}));
  EXPECT_EQ(changes.after(change, 2, 100), 5);
  EXPECT_EQ(changes.after(change, 9, 100), 100);
}

TEST(ChangedElements, FollowsEveryIndexOfATable) {
  ChangedElements changes;
  int64_t change = changes.add(noElement, {4}, /*within=*/7);
  EXPECT_TRUE(changes.includes(change, {4, 7}));
  EXPECT_TRUE(changes.includes(change, {0, 7}));
  EXPECT_FALSE(changes.includes(change, {4, 6}));
  EXPECT_EQ(changes.at(change, {4}, 1), 7);
  EXPECT_EQ(changes.at(change, {3}, 1), noElement);
  EXPECT_EQ(changes.along(change, {}, 1), 7);
}

TEST(Readers, ListsTheReadersOfAnElementInOrder) {
  Frames frames = framesOf(6, 1);
  int64_t pass = 0;
  for (Word index : {3, 1, 3, 0, 2, 3})
    frames.at(pass++, 0).word = index;
  ChangedElements changes;
  std::vector<int64_t> readers;
  for (pass = -1;
       (pass = Readers::next(changes, 3, frames, pass, 0, -1, -1)) < 6;)
    readers.push_back(pass);
  EXPECT_EQ(readers, (std::vector<int64_t>{0, 2, 5}));
}

TEST(ChangedElements, ComparesArrays) {
  Arena arena;
  ChangedElements changes;
  Array *old = arrayOf(arena, {1, 2, 3});
  EXPECT_EQ(changes.between(old, arrayOf(arena, {1, 2, 3}), 1), noElement);
  EXPECT_EQ(changes.between(old, arrayOf(arena, {1, 0, 3}), 1), 2);
  EXPECT_EQ(changes.between(old, arrayOf(arena, {1, 2}), 1), anyElement);
}

TEST(ArrayPool, ReusesOnlyWhatTheUpdateGaveUp) {
  Arena arena;
  ArrayPool pool;
  Array *kept = pool.replace(nullptr, arrayOf(arena, {1}), 1);
  pool.commit();
  Array *rejected = pool.replace(kept, arrayOf(arena, {2}), 1);
  pool.rollBack();
  EXPECT_EQ(pool.replace(kept, arrayOf(arena, {3}), 1), rejected);
  EXPECT_EQ(kept->integer(0), 1);
}

TEST(AssignmentAudit, FailsOnAWriteAfterARead) {
  AssignmentAudit inOrder, outOfOrder;
  for (bool isAssignment : {true, false}) {
    inOrder.note(0, isAssignment, 1, 0);
    outOfOrder.note(0, !isAssignment, 1, 0);
  }
  EXPECT_TRUE(inOrder.finish());
  EXPECT_FALSE(outOfOrder.finish());
}

} // namespace
} // namespace ppl::runtime
