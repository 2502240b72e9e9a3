/** Verdicts on a deadline, and the certificates that record them. Internal. */
@NullMarked
package dev.nadir.certify;

import org.jspecify.annotations.NullMarked;
