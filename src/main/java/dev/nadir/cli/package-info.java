/**
 * Internal: the command line, a thin front end. Its commands and options are supported; its classes
 * are not.
 */
package dev.nadir.cli;
