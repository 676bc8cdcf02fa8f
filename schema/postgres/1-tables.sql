-- A wholesaler of coffee and equipment, whose customers are cafés.
create schema sales;
create schema reports;

create table sales.customer (
    customer_id int generated always as identity primary key,
    name        varchar(100) not null,
    email       varchar(200) not null unique,
    city        varchar(60)
);

create table sales.product (
    product_id int generated always as identity primary key,
    sku        varchar(20)    not null unique,
    name       varchar(100)   not null,
    category   varchar(40)    not null,
    price      numeric(19, 4) not null,
    in_stock   int            not null check (in_stock >= 0)
);

create table sales.sales_order (
    order_id    int generated always as identity primary key,
    customer_id int            not null references sales.customer,
    placed_at   timestamp(0)   not null default (now() at time zone 'UTC'),
    status      varchar(10)    not null default 'open',
    total       numeric(19, 4) not null default 0
);
create index on sales.sales_order (customer_id);

create table sales.order_line (
    order_id   int            not null references sales.sales_order,
    product_id int            not null references sales.product,
    quantity   int            not null check (quantity > 0),
    unit_price numeric(19, 4) not null,
    primary key (order_id, product_id)
);

-- An array of one of these plays the part of a table-valued parameter.
create type sales.id_list as (id int);
create type sales.order_item as (product_id int, quantity int);
