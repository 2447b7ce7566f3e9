/* The output of other tools, which is easily taken for a device list and is none. */
#ifndef RACK_FOREIGN_H
#define RACK_FOREIGN_H

/* If the line is of such output, what that lacks and which command makes a list; else NULL. It
 * quotes no more of the line than a portal's address. The caller frees. */
char *foreign_explain(const char *line);

#endif
