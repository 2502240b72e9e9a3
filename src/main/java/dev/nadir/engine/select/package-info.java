/** Internal: chooses a back end and a precision for a model, and opens the engine. */
package dev.nadir.engine.select;
