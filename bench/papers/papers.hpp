#pragma once

// Each reruns one paper's experiments and prints Markdown tables, with its figures beside ours.
namespace orthant::bench {

void vivas_perez_arias();
void sanchez_perez_martinez();
void kanzow_kleinmichel();
void tawhid_gu_tran();
void fischer_kanzow();

}  // namespace orthant::bench
