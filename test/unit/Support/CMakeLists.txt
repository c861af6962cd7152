ppl_add_unit_test(SupportTests
  SOURCES AddressPatternTest.cpp MessageTest.cpp
  LIBRARIES PPLRuntimeSupport)
