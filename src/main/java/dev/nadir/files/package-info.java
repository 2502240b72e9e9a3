/** Internal: reading users' files with clear errors, and writing outputs whole or not at all. */
package dev.nadir.files;
