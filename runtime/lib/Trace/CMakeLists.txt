ppl_add_runtime_layer(Trace
  SOURCES ArrayPool.cpp AssignmentAudit.cpp ChangedElements.cpp Sites.cpp Trace.cpp UndoLog.cpp
  DEPENDS Execution)
