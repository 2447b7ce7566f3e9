title  The functions on task sets, PREEMPT AND ABORT, TASK ABORTED, and their unit attentions

# Every unit has ABORT TASK SET, and every unit that queues commands has CLEAR TASK SET. Whether
# that reaches other initiators depends on TST, of which a unit may have only one value.
require       abort-task-set.supported, abort-task-set.keeps-state
require       abort-task-set.spares-others  or-unobservable
require       clear-task-set.supported, clear-task-set.keeps-state
if-supported  clear-task-set.aborts-all, clear-task-set.own-set-only  or-unobservable

# The issuer hears nothing of the commands that it has aborted, and they write nothing.
require  abort.own.silent  in abort-task-set  or-unobservable
require  abort.own.silent  in clear-task-set  or-unobservable
require  abort.no-late-status, abort.own.no-notice  or-unobservable
require  abort.write-stays-out  in load/abort-task-set  rounds 300  "aborts of a task set under load"
require  abort.write-stays-out  in load/clear-task-set  rounds 300  "clearings of a task set under load"
require  abort.write-stays-out  in load/abort-late  rounds 1
require  abort-task-set.spares-others  in load/abort-task-set

# QUERY TASK SET is optional. Behind a host adapter, which ends aborted commands itself, it alone
# shows that they have left the task set.
if-supported  query-task-set.present  or-unobservable
if-supported  query-task-set.absent
if-supported  query-task-set.absent  in query/after-abort-task-set  or-unobservable
if-supported  query-task-set.absent  in query/after-clear-task-set  or-unobservable

require  preempt-abort.aborts, preempt-abort.spares-others  or-unobservable
require  preempt-abort.removes-keys, preempt-abort.takes-reservation
require  preempt-abort.fences   in load/fence-holder,load/fence-bystander  rounds 300  "fences under load"
require  abort.write-stays-out  in load/fence-holder,load/fence-bystander  rounds 300  "fences under load"
require  abort.write-stays-out  in load/fence-late  rounds 1

# Another initiator learns of its loss by TASK ABORTED or by a unit attention, as TAS says. A unit
# may have only one value of that.
if-supported  abort.other.tas0, abort.other.tas1, abort.other.no-2f  or-unobservable
if-supported  clear-task-set.notice, preempt-abort.notice, task-aborted.has-cause  or-unobservable
if-supported  preempt-abort.attention
require       unit-attention.reported, unit-attention.per-nexus

# The medium is sound to begin with, and aborts use nothing up.
require  medium.keeps-writes    in load/steady
require  medium.keeps-writes    in load/mixed
require  abort.frees-resources

# The unit neither hangs nor drops its connections.
require  command.ends, tmf.answered, unit.keeps-connection

# From SPC-4 on, no unit escapes the rules for queues by reporting that it has none.
if-supported  inquiry.queues
