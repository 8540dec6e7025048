// Eigen's kernels for products, which every file with a product would otherwise compile again.
// eigen_kernels.cpp holds the one copy.
#pragma once

#include "setcbf/types.hpp"

#ifndef SETCBF_INSTANTIATE
#define SETCBF_INSTANTIATE extern template
#endif

// These are Eigen's inner names, so other versions do without.
#if EIGEN_WORLD_VERSION == 3 && EIGEN_MAJOR_VERSION == 4 && EIGEN_MINOR_VERSION < 90

namespace setcbf::internal::eigen {
template <int Order>
using Operand = Eigen::internal::const_blas_data_mapper<double, Eigen::Index, Order>;
using Result = Eigen::internal::blas_data_mapper<double, Eigen::Index, Eigen::ColMajor>;
using Traits = Eigen::internal::gebp_traits<double, double>;
using Packet = Traits::LhsPacket4Packing;
}  // namespace setcbf::internal::eigen

namespace Eigen::internal {
namespace ours = setcbf::internal::eigen;

SETCBF_INSTANTIATE struct gebp_kernel<double, double, Index, ours::Result, ours::Traits::mr,
                                      ours::Traits::nr>;
SETCBF_INSTANTIATE struct gemm_pack_lhs<double, Index, ours::Operand<ColMajor>, ours::Traits::mr,
                                        ours::Traits::LhsProgress, ours::Packet, ColMajor>;
SETCBF_INSTANTIATE struct gemm_pack_lhs<double, Index, ours::Operand<RowMajor>, ours::Traits::mr,
                                        ours::Traits::LhsProgress, ours::Packet, RowMajor>;
SETCBF_INSTANTIATE struct gemm_pack_rhs<double, Index, ours::Operand<ColMajor>, ours::Traits::nr,
                                        ColMajor>;
SETCBF_INSTANTIATE struct gemm_pack_rhs<double, Index, ours::Operand<RowMajor>, ours::Traits::nr,
                                        RowMajor>;
SETCBF_INSTANTIATE struct general_matrix_vector_product<Index, double, ours::Operand<ColMajor>,
                                                        ColMajor, false, double,
                                                        ours::Operand<RowMajor>, false>;
SETCBF_INSTANTIATE struct general_matrix_vector_product<Index, double, ours::Operand<RowMajor>,
                                                        RowMajor, false, double,
                                                        ours::Operand<ColMajor>, false>;

}  // namespace Eigen::internal

#endif
