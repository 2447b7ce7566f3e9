title  What a host's error handler relies on

# When a command times out, Linux (drivers/scsi/scsi_error.c) has the driver abort it. If that
# fails, it resets the logical unit, then the target, then the bus and the host, and at last takes
# the disk offline. It has no step for ABORT TASK SET, CLEAR TASK SET or CLEAR ACA.

# The abort may cross the command's status, and must cost no other command and no state.
require  abort-task.supported, abort-task.keeps-state
require  abort-task.finished    or-hidden
require  abort-task.only-named  or-unobservable

# Once a step has succeeded, the host retries or fails the command. A status that came later would
# be taken for another command's, and a write that landed later could undo a newer one.
require  abort.own.silent       in abort-task  or-unobservable
require  abort.no-late-status   in lu-reset    or-unobservable
require  abort.write-stays-out  in load/abort-task  rounds 300  "aborts of one write under load"
require  abort.write-stays-out  in load/lu-reset    rounds 300  "resets under load"
require  abort.write-stays-out  in load/abort-late  rounds 1
require  status.once  or-hidden

# A host adapter ends an aborted command itself, whatever the disk does. Behind one, only the medium
# and the optional QUERY TASK SET show that the disk has let it go.
if-supported  query-task-set.absent  in query/after-abort-task  or-unobservable
if-supported  query-task-set.absent  in query/after-lu-reset    or-unobservable
require       abort-task.only-named  in load/abort-task

# The last step before the disk goes offline is a new login, after which the host sends all again.
require  nexus-loss.reinstatement  in load/connection-lost*  or-unobservable  rounds 300  "lost connections"

# The host gives the tag to its next command.
if-supported  abort.frees-tag  or-unobservable

# After a reset the host counts all the unit's commands as ended. Other hosts must hear of it, and
# keep their registrations.
require  lu-reset.supported, lu-reset.attention, lu-reset.keeps-persistent
require  lu-reset.aborts-all  or-unobservable

# It then sends TEST UNIT READY, goes by the sense data, and tries only once more.
require       status.sense
if-supported  unit-attention.cleared

# A target reset is optional. Where the unit refuses it, the host goes on to the next step.
if-supported  target-reset.aborts-all        in target-reset/warm-*  or-unobservable
if-supported  target-reset.attention         in target-reset/warm-*  or-hidden
if-supported  target-reset.keeps-persistent  in target-reset/warm-*  or-hidden
if-supported  abort.write-stays-out  in load/target-reset  or-hidden  rounds 300  "target resets under load"

# The medium is sound to begin with, and aborts use nothing up.
require  medium.keeps-writes    in load/steady
require  medium.keeps-writes    in load/mixed
require  abort.frees-resources

# The unit neither hangs nor drops its connections.
require  command.ends, tmf.answered, unit.keeps-connection

# From SPC-4 on, no unit escapes the rules for queues by reporting that it has none.
if-supported  inquiry.queues
