/* Images of slices and plans. A plan of several sections has a colour for each. */
#pragma once

#include "model/slice_store.h"
#include "view/scene.h"

/* Shows the whole, or what is at the view's height. The store has a contour or a path. */
LAM_CHECKED int lam_view_slices(lam_view_output *output, const lam_view *view,
                                const lam_slice_store *store, lam_error *err);

/* Shows the slice at one place in the build order, along its normal. */
LAM_CHECKED int lam_view_slice(lam_view_output *output, const lam_view *view,
                               const lam_slice_store *store, size_t index, lam_error *err);
