#include "Fixtures.h"

#include "ppl/Runtime/Draws/DrawTransfer.h"

#include <atomic>
#include <thread>

using namespace ppl::runtime;
using namespace testing;

namespace {

/// Draw `i` has `width` cells that all hold `i`.
void addCountingDraw(DrawSink &sink, int64_t i, uint32_t width) {
  std::vector<Cell> cells;
  for (uint32_t column = 0; column < width; ++column)
    cells.push_back(intCell(column, i));
  addDraw(sink, cells, i);
}

void expectCountingDraws(const DrawStore &store, size_t chain, size_t width) {
  int64_t next = 0, wrong = 0;
  store.forEachDraw(chain, [&](const Draw &draw) {
    wrong += draw.cells.size() != width || draw.logDensity != next;
    for (const Cell &cell : draw.cells)
      wrong += cell.word != next;
    ++next;
  });
  EXPECT_EQ(wrong, 0);
  EXPECT_EQ(static_cast<uint64_t>(next), store.drawCount(chain));
}

TEST(DrawStore, OrdersColumnsByChainThenDrawThenExecution) {
  DrawStore store(2, false);
  addColumns(store.chain(1), {"late", "a"});
  addDraw(store.chain(1), {intCell(0, 7), intCell(1, 8)}, -3);
  addColumns(store.chain(0), {"a", "b", "never"});
  addDraw(store.chain(0), {realCell(1, 0.5), intCell(0, 1)}, -1);
  addColumns(store.chain(0), {"c"});
  addDraw(store.chain(0), {intCell(3, 2)}, -2);
  EXPECT_EQ(csvOf(store), ".chain,.iteration,.draw,lp__,b,a,c,late\n"
                          "1,1,1,-1,0.5,1,,\n"
                          "1,2,2,-2,,,2,\n"
                          "2,1,3,-3,,8,,7\n");
  EXPECT_EQ(store.presentCount(1), 2u);
}

TEST(DrawStore, ColumnsOfOneNameAreOneColumn) {
  DrawStore store(1, false);
  addColumns(store.chain(0), {"x", "y", "x"});
  addDraw(store.chain(0), {intCell(0, 1), intCell(1, 2), intCell(2, 3)});
  addDraw(store.chain(0), {intCell(2, 4)});
  EXPECT_THAT(csvOf(store), EndsWith("lp__,x,y\n1,1,1,0,3,2\n1,2,2,0,4,\n"));
  EXPECT_EQ(store.presentCount(0), 2u);
}

TEST(DrawStore, RefusesACellInAnUnknownColumn) {
  DrawStore store(1, false);
  EXPECT_THROW(addDraw(store.chain(0), {intCell(0, 1)}), Error);
  EXPECT_EQ(store.drawCount(), 0u);
}

TEST(DrawStore, AThousandChainsShareOneDescriptor) {
  LoweredLimit descriptors(RLIMIT_NOFILE, 32);
  DrawStore store(1000, false);
  for (int i = 0; i < 120; ++i)
    for (size_t chain = 0; chain < 1000; ++chain) {
      if (i == 0)
        addColumns(store.chain(chain), numberedNames("x", 6));
      addCountingDraw(store.chain(chain), i, 6);
    }
  EXPECT_EQ(store.drawCount(), 120'000u);
  expectCountingDraws(store, 0, 6);
  expectCountingDraws(store, 999, 6);
}

TEST(DrawStore, HoldsDrawsWiderThanItsBuffer) {
  constexpr size_t width = 100'000;
  DrawStore store(1, false);
  addColumns(store.chain(0), numberedNames("x", width));
  for (int i = 0; i < 3; ++i)
    addCountingDraw(store.chain(0), i, width);
  expectCountingDraws(store, 0, width);
  expectCountingDraws(readDrawsCsv(Scratch().write("wide.csv", store)), 0,
                      width);
}

TEST(DrawStore, AFullDiskKeepsTheEarlierDraws) {
  DrawStore store(1, false);
  addColumns(store.chain(0), numberedNames("x", 20));
  uint64_t added = 0;
  std::string error = errorOf([&] {
    LoweredLimit fileSize(RLIMIT_FSIZE, 600'000);
    for (; added < 100'000; ++added)
      addCountingDraw(store.chain(0), added, 20);
  });
  EXPECT_THAT(error, HasSubstr("cannot write the temporary file of draws"));
  EXPECT_GT(added, 3000u);
  EXPECT_EQ(store.drawCount(), added);
  expectCountingDraws(store, 0, 20);
}

TEST(DrawStore, FreezingKeepsWholeDrawsWhileChainsGoOn) {
  DrawStore store(2, false);
  std::atomic<bool> stop = false;
  std::atomic<uint64_t> attempts = 0;
  auto write = [&](size_t chain) {
    addColumns(store.chain(chain), numberedNames("x", 8));
    for (int64_t i = 0; !stop; ++i, ++attempts)
      addCountingDraw(store.chain(chain), i, 8);
    addColumns(store.chain(chain), {"late"});
    addCountingDraw(store.chain(chain), 0, 9);
  };
  std::thread first(write, 0), second(write, 1);
  while (std::min(store.drawCount(0), store.drawCount(1)) < 10'000)
    std::this_thread::yield();
  store.freeze();
  uint64_t kept = store.drawCount();
  expectCountingDraws(store, 0, 8);
  while (attempts < kept + 20'000)
    std::this_thread::yield();
  stop = true;
  first.join();
  second.join();
  EXPECT_EQ(store.drawCount(), kept);
  EXPECT_EQ(store.columns().size(), 8u);
  expectCountingDraws(store, 1, 8);
}

DrawStore island(const std::vector<std::string> &names) {
  DrawStore store(1, true);
  addColumns(store.chain(0), names);
  addDraw(store.chain(0), {intCell(0, 1), realCell(1, 2.5)}, -1, -2);
  addDraw(store.chain(0), {realCell(1, 3.5)}, -3, -4);
  return store;
}

TEST(DrawTransfer, AChainSurvivesChunksOfAnySize) {
  for (size_t chunkBytes : {1, 7, 64, 1 << 20}) {
    DrawStore from = island({"a", "b"}), to(1, true);
    DrawDecoder decoder(to.chain(0));
    DrawEncoder encoder(
        [&](std::string_view chunk) {
          EXPECT_THAT(chunk.size(), AllOf(Gt(0u), Le(chunkBytes)));
          decoder.feed(chunk);
        },
        chunkBytes);
    from.replay(0, encoder);
    encoder.finish();
    decoder.finish();
    EXPECT_EQ(csvOf(to), csvOf(from));
  }
}

TEST(DrawTransfer, RefusesBytesThatAreCutShortOrLackAColumn) {
  std::string bytes;
  DrawEncoder encoder([&](std::string_view chunk) { bytes += chunk; });
  addDraw(encoder, {intCell(0, 1)});
  encoder.finish();
  DrawStore store(1, false);
  DrawDecoder decoder(store.chain(0));
  decoder.feed(bytes.substr(0, 20));
  EXPECT_THROW(decoder.finish(), Error);
  EXPECT_THROW(decoder.feed(bytes.substr(20)), Error);
}

TEST(DrawTransfer, IslandsJoinInOneChainWithTheirOffsets) {
  DrawStore joined(1, true);
  DrawMerger merger(joined.chain(0));
  merger.beginSource(10);
  island({"a", "b"}).replay(0, merger);
  merger.beginSource(20);
  island({"c", "a"}).replay(0, merger);
  joined.shiftLogWeights(0, 100);
  EXPECT_EQ(csvOf(joined), ".chain,.iteration,.draw,.log_weight,lp__,a,b,c\n"
                           "1,1,1,108,-1,1,2.5,\n"
                           "1,2,2,106,-3,,3.5,\n"
                           "1,3,3,118,-1,2.5,,1\n"
                           "1,4,4,116,-3,3.5,,\n");
}

} // namespace
