/** Internal: what training needs besides libtorch, which only {@code train.torch} touches. */
package dev.nadir.train;
